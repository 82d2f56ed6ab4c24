"""What a spec means once it is linked: its items, their types and their scopes."""
