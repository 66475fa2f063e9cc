"""Two-body astrodynamics in float64, in km and seconds. It knows nothing of scenarios."""
