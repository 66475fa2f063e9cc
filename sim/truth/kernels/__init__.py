"""The compiled part of the truth."""
