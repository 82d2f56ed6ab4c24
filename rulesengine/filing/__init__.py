"""The filing package."""
