"""The back end for the Apollo computer."""
