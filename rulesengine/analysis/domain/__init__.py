"""The policies that a spec allows, as cells to try."""
