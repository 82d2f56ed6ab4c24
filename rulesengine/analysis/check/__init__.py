"""Every check over every policy that a spec allows."""
