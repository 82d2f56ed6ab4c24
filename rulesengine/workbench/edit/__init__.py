"""Changes to a spec's text, which keep its comments and layout."""
