"""The table of bodies, and polynomials for their paths."""

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import NDArray

from flightsw.language import Load
from flightsw.navigation.bodies import (
    BODIES,
    BOUNDLESS_M,
    MAX_ZONALS,
    PATH_TERMS,
    CelestialBody,
    Path,
)
from hw_model.devices.wiring import Body
from sim import truth
from sim.scenario import Scenario

_OVERRUN_S = 3600.0
"""The paths go on for this long after arrival, for a program that is late."""
_RELATIVE_ERROR = 2.0**-27
"""Of a path, against the body's distance: about the last place of two 15-bit words."""

_NODES = chebyshev.chebpts1(PATH_TERMS)
_EXTREMES = chebyshev.chebpts2(PATH_TERMS + 1)
"""Where a polynomial through the nodes is furthest off."""


def body_names(scenario: Scenario) -> list[str]:
    """The bodies that the program must know, in the order of its table: the origin is first."""
    sighted = (name for each in scenario.sightings for name in (each.body, each.other) if name)
    mission = scenario.mission
    considered = (mission.target, "sun") if scenario.decisions else ()
    return list(dict.fromkeys([mission.centre, *scenario.forces.perturbers, *sighted, *considered]))


def body_rows(scenario: Scenario, _: Load) -> list[CelestialBody]:
    forces, horizons_km = scenario.force_model, scenario.assumed.sextant.horizon_km
    rows: list[CelestialBody] = []
    for body in map(truth.body, body_names(scenario)):
        spans = 0 if body.name == forces.centre else _fewest_spans(scenario, body.name)
        rows.append(
            CelestialBody(
                name=Body[body.name.upper()],
                attracts=body in forces.bodies,
                mu=body.mu_km3_s2 * 1e9,
                radius=body.radius_km * 1e3,
                influence=min(body.influence_km * 1e3, BOUNDLESS_M),
                degree=forces.zonals.get(body.name, 0),
                zonals=np.pad(body.zonals, (0, MAX_ZONALS - len(body.zonals))),
                pole=np.array(body.pole),
                horizon_variance=(horizons_km.get(body.name, 0.0) * 1e3) ** 2,
                first_path=sum(row.paths for row in rows),
                paths=spans,
                span_s=_duration_s(scenario) / max(spans, 1),
            )
        )
    return rows


def path_rows(scenario: Scenario, load: Load) -> list[Path]:
    return [
        Path(coefficients.T.astype(np.float64))
        for body in load.rows(BODIES)
        if body.paths
        for coefficients in _fit(scenario, body.name.name.lower(), body.paths)
    ]


def _fewest_spans(scenario: Scenario, body: str) -> int:
    """Nearly the fewest equal spans over which polynomials are as good as the computer's words."""
    spans = 1
    while True:
        true_m = _positions_m(scenario, body, spans, _EXTREMES)
        fitted_m = polynomial.polyvander(_EXTREMES, PATH_TERMS - 1) @ _fit(scenario, body, spans)
        if abs(fitted_m - true_m).max() <= _RELATIVE_ERROR * abs(true_m).max():
            return spans
        spans += 1 + spans // 4


def _fit(scenario: Scenario, body: str, spans: int) -> NDArray[np.floating]:
    """Coefficients by span, power and axis."""
    powers = polynomial.polyvander(_NODES, PATH_TERMS - 1)
    return np.linalg.solve(powers, _positions_m(scenario, body, spans, _NODES))


def _positions_m(
    scenario: Scenario, body: str, spans: int, points: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Positions from the origin at the same points, from −1 to 1, of each span."""
    times_s = (np.arange(spans)[:, np.newaxis] + (points + 1) / 2) * (_duration_s(scenario) / spans)
    positions_km = scenario.ephemeris().position(body, scenario.mission.centre, times_s.ravel())
    return positions_km.reshape(spans, -1, 3) * 1e3


def _duration_s(scenario: Scenario) -> float:
    return scenario.mission.arrival_s + _OVERRUN_S
