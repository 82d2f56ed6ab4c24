"""Reads policy files in blocks."""
