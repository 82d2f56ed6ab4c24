"""Runs a graph on chunks of policies, and remembers cells."""
