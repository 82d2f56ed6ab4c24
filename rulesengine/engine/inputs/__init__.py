"""Policies, from the values that callers give."""
