"""Bounds on a node's value over ranges of amounts, for many cells at once."""
