"""A document as a Word file, made from the same HTML as its PDF."""
