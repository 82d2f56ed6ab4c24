"""What is verified when a spec loads: names, cycles, types and units."""
