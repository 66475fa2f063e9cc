"""A covariance as it is reported: σ on each axis, and the correlations of xy, yz and zx."""

from flightsw.language import Matrix, Vector, routine, sqrt, vector


@routine
def sigmas_and_correlations(covariance: Matrix) -> tuple[Vector, Vector]:
    x = sqrt(max(covariance[0, 0], 0.0))
    y = sqrt(max(covariance[1, 1], 0.0))
    z = sqrt(max(covariance[2, 2], 0.0))
    xy = _correlation(covariance[0, 1], x * y)
    yz = _correlation(covariance[1, 2], y * z)
    zx = _correlation(covariance[2, 0], z * x)
    return vector(x, y, z), vector(xy, yz, zx)


@routine
def _correlation(covariance: float, sigmas: float) -> float:
    """Rounding may have ruined the covariance, and the message has room only for ±2."""
    return max(-1.0, min(covariance / sigmas, 1.0)) if sigmas > 0 else 0.0
