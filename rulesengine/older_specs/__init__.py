"""The one adapter for specs without [product], whose parts are found by their names."""
