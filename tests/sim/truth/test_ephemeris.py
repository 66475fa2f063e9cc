import struct

import numpy as np
import pytest
from jplephem.excerpter import write_excerpt
from numpy.testing import assert_allclose

from hw_model.errors import InputError
from sim.truth import Ephemeris, Epoch

ROUTES = {
    "sun": [(0, 10)],
    "venus": [(0, 2), (2, 299)],
    "earth": [(0, 3), (3, 399)],
    "moon": [(0, 3), (3, 301)],
    "mars": [(0, 4), (4, 499)],
    "neptune": [(0, 8)],
}
EPOCH = Epoch(2461479.0, 0.25)


@pytest.fixture
def excerpt(de421, tmp_path):
    """The Earth, the Moon and Venus's barycentre for 40 days, written by jplephem."""
    wanted = [each for each in de421.daf.summaries() if each[1][2] in (2, 301, 399)]
    with (path := tmp_path / "small.bsp").open("w+b") as file:
        write_excerpt(de421, file, EPOCH.jd - 20, EPOCH.jd + 20, wanted)
    return path


@pytest.mark.parametrize(
    ("body", "centre"), [("moon", "earth"), ("sun", "moon"), ("mars", "sun"), ("neptune", "venus")]
)
def test_states_equal_jplephems(de421, body, centre):
    days = np.array([-46_614.75, -4000.5, -0.125, 0, 2.25, 17.5, 9705.25])  # to the file's ends

    def barycentric(name):
        parts = (de421[link].compute_and_differentiate(EPOCH.jd, days) for link in ROUTES[name])
        return sum(np.vstack([position, per_day / 86400]) for position, per_day in parts).T

    found = Ephemeris(EPOCH).state(body, centre, days * 86400)
    expected = barycentric(body) - barycentric(centre)
    assert_allclose(found[:, :3], expected[:, :3], rtol=0, atol=1e-5)
    assert_allclose(found[:, 3:], expected[:, 3:], rtol=0, atol=1e-11)


def test_a_big_endian_file_gives_the_same_states(de421, excerpt):
    little = excerpt.read_bytes()
    big = bytearray(np.frombuffer(little, np.uint64).byteswap())
    big[:1024] = little[:1024].replace(b"LTL-IEEE", b"BIG-IEEE")
    summaries = 1024 * (struct.unpack_from("<i", little, 76)[0] - 1)
    for at, layout in (8, "2i"), (76, "3i"), (summaries, "3d" + "2d6i" * 3):
        struct.pack_into(f">{layout}", big, at, *struct.unpack_from(f"<{layout}", little, at))
    (path := excerpt.with_name("big.bsp")).write_bytes(big)
    expected = de421[3, 301].compute(EPOCH.jd, 1) - de421[3, 399].compute(EPOCH.jd, 1)
    for each in excerpt, path:
        found = Ephemeris(EPOCH, each).position("moon", "earth", 86400)
        assert_allclose(found, expected, rtol=0, atol=1e-6)


def test_shapes(ephemeris):
    assert ephemeris.position("Moon", "EARTH", 5).shape == (3,)
    assert ephemeris.state("moon", "earth", []).shape == (0, 6)
    assert ephemeris.state("earth", "earth", [1, 2]).tolist() == [[0] * 6] * 2


def test_a_date_outside_is_refused_with_the_span():
    message = "2060-01-02 is outside the ephemeris DE421, which covers 1899-07-29 to 2053-10-09"
    with pytest.raises(InputError, match=message):
        Ephemeris(Epoch.parse("2060-01-01")).state("moon", "earth", 86400)
    with pytest.raises(InputError, match=message):
        Ephemeris(Epoch.parse("2050-01-02")).require(["earth", "sun"], "earth", 0, 3652 * 86400)


@pytest.mark.parametrize("t_s", [np.nan, np.inf, -1e300])
def test_one_wild_time_among_good_ones_is_refused(ephemeris, t_s):
    with pytest.raises(InputError, match=r"finite|outside"):
        ephemeris.state("moon", "earth", [0, t_s, 1])


def test_a_users_file(de421, excerpt):
    ephemeris = Ephemeris(EPOCH, excerpt)
    expected = de421[3, 301].compute(EPOCH.jd + 9) - de421[3, 399].compute(EPOCH.jd + 9)
    assert_allclose(ephemeris.position("moon", "earth", 9 * 86400), expected, rtol=0, atol=1e-7)
    for body, days, cause in ("mars", 0, "no mars"), ("venus", 0, "link"), ("moon", 60, "outside"):
        with pytest.raises(InputError, match=rf"small\.bsp.*{cause}|{cause}.*small\.bsp"):
            ephemeris.state(body, "earth", days * 86400)


def _in_a_ring(data):
    (first,) = struct.unpack_from("<i", data, 76)
    at = (first - 1) * 1024
    return data[:at] + struct.pack("<d", first) + data[at + 8 :]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: b"text\n" * 999, lambda data: data[:-2000], _in_a_ring],
)
def test_a_damaged_file_is_refused(excerpt, damage):
    excerpt.write_bytes(damage(excerpt.read_bytes()))
    with pytest.raises(InputError, match="not an SPK file"):
        Ephemeris(EPOCH, excerpt)


@pytest.mark.parametrize("name", ["missing.bsp", "."])
def test_a_path_that_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="the ephemeris"):
        Ephemeris(EPOCH, tmp_path / name)
