"""Formulas as they stand for one plan: what its constants settle, and what is then left to print."""
