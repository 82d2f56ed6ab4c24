"""Mortality tables: the published ones, and the readers of a company's own."""
