"""Results for the terminal, and as JSON and JUnit."""
