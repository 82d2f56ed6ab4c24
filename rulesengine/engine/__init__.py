"""Checks, compiles and evaluates formulas."""
