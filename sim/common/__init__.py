"""What every package shares: array types, units, text, and reading and writing files."""
