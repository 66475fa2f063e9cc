"""Measurements of speed, each beside a peer in the same run. `python -m bench` runs them all."""
