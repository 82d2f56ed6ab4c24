"""What differs between two specs, or between two rules."""
