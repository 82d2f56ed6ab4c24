"""From templates to HTML, PDF and rate files."""
