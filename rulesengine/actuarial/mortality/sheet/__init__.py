"""The user's own sheet of death rates, laid out as people keep them."""
