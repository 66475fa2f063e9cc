"""The compiled part of the truth, which is imported only when something is computed."""
