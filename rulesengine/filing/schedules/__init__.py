"""The tables and charts of a spec, as figures."""
