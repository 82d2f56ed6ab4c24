"""Where a figure comes from, step by step."""
