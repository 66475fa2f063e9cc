"""SPK files of many segments, written and read by SPICE."""

import numpy as np
import pytest
import spiceypy
from scipy.integrate import solve_ivp

from hw_model.errors import InputError
from sim import truth

J2000 = truth.Epoch(2451545.0)


@pytest.fixture
def spk(tmp_path):
    """Each segment has the Moon near some distance from the Earth, in two random records."""
    path, random = str(tmp_path / "moon.bsp"), np.random.default_rng(0)

    def write(*segments):
        handle = spiceypy.spkopn(path, "test", 0)
        for first_s, last_s, x_km, *more in segments:
            body, centre, frame, kind = (more or [(301, 399, "J2000", 2)])[0]
            about = handle, body, centre, frame, first_s, last_s, "part"
            terms = random.normal(size=(2, 3, 3)) * 1000
            terms[:, 0, 0] += x_km
            terms[1] = terms[0] * [1, -1, 1]  # The second record goes back the way that it came.
            if kind == 2:
                spiceypy.spkw02(*about, (last_s - first_s) / 2, 2, 2, terms.ravel(), first_s)
            else:
                spiceypy.spkw09(*about, 1, 2, [[x_km, 0, 0, 0, 0, 0]] * 2, [first_s, last_s])
        spiceypy.spkcls(handle)
        spiceypy.furnsh(path)
        return truth.Ephemeris(J2000, path)

    yield write
    spiceypy.kclear()


@pytest.mark.parametrize(
    "segments",
    [
        [(0, 1e6, 3e5), (1e6, 2e6, 4e5)],
        [(1e6, 2e6, 4e5), (0, 1e6, 3e5)],
        [(0, 2e6, 4e5), (2e5, 4e5, 3e5), (3.5e5, 9e5, 2e5)],
        [(2e5, 4e5, 3e5, (301, 399, "J2000", 9)), (0, 2e6, 4e5)],
        [(0, 2e6, 4e5), (2e5, 4e5, 3e5, (301, 399, "ECLIPJ2000", 2))],
        [(0, 1e6, 4e5), (1e6, 2e6, 3e5, (301, 3, "J2000", 2)), (0, 2e6, 5e3, (399, 3, "J2000", 2))],
    ],
    ids=["adjacent", "out of order", "overriding", "overridden", "ecliptic", "another centre"],
)
def test_states_equal_spices(spk, segments):
    ephemeris, times_s = spk(*segments), [0, 1.1e5, 2e5, 2.9e5, 4e5, 4e5 + 1, 1e6, 1.6e6, 2e6]
    expected = [spiceypy.spkgeo(301, t_s, "J2000", 399)[0] for t_s in times_s]
    found = ephemeris.state("moon", "earth", times_s)
    assert found[:, :3] == pytest.approx(np.array(expected)[:, :3], abs=1e-8)
    assert found[3, 3:] == pytest.approx(expected[3][3:], abs=1e-12)


def test_a_flight_crosses_a_seam_as_two_flights_would(spk):
    forces, start = truth.ForceModel("earth", ["moon"]), [2e5, 0, 0, 0, 1.4, 0]
    fly = truth.Propagator(forces, spk((0, 1e6, 3e5), (1e6, 2e6, 4e5))).propagate
    state, mu = np.array(start, float), [each.mu_km3_s2 for each in forces.bodies]

    def rates(t_s, state):
        moon = spiceypy.spkgps(301, t_s, "J2000", 399)[0]
        lines = -state[:3], moon - state[:3], -moon
        pulls = (m * r / np.linalg.norm(r) ** 3 for m, r in zip([*mu, mu[1]], lines, strict=True))
        return [*state[3:], *sum(pulls)]

    for span_s in (9e5, 1e6 - 1e-6), (1e6, 1.1e6):
        state = solve_ivp(rates, span_s, state, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    assert fly(start, 9e5, 1.1e6).state == pytest.approx(state, abs=1e-4)
    assert fly(state, 1.1e6, 9e5).state == pytest.approx(start, abs=1e-4)


@pytest.mark.parametrize(
    ("odd", "cause"),
    [((301, 399, "J2000", 9), "of type 9"), ((301, 399, "B1950", 2), "in frame 2")],
)
def test_a_segment_that_cannot_be_read_is_named_and_never_skipped(spk, odd, cause):
    ephemeris = spk((0, 1e6, 4e5), (2e5, 4e5, 3e5, odd))
    assert ephemeris.position("moon", "earth", [1e5, 5e5])[:, 0] == pytest.approx(4e5, rel=0.02)
    for times_s in [3e5], [0, 1e6]:
        with pytest.raises(InputError, match=f"body 301 by a segment {cause}"):
            ephemeris.require(["moon"], "earth", *times_s)


def test_a_flight_cannot_cross_a_gap(spk):
    ephemeris = spk((0, 1e6, 4e5), (2e6, 3e6, 4e5))
    with pytest.raises(InputError, match=r"outside.* covers 2000-01-01.* and 2000-01-24"):
        ephemeris.require(["moon"], "earth", 0, 3e6)
