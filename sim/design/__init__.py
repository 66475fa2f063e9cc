"""Mission design on the ground, in float64: trajectories, and the scenarios that fly them."""
