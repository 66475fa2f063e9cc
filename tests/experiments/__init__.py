"""Experiments that the tests run small, and that `bench` runs at full size."""
