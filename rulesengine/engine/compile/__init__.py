"""From checked formulas to a planned graph of nodes."""
