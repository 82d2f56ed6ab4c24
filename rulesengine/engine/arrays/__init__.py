"""The arrays that hold policies and cells."""
