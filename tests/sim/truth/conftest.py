import numpy as np
import pytest
from jplephem.spk import SPK

from sim import truth
from sim.truth.spk import de421_path


@pytest.fixture(scope="session")
def de421():
    """DE421 as jplephem reads it."""
    with SPK.open(de421_path()) as kernel:
        yield kernel


@pytest.fixture(scope="session")
def ephemeris():
    """From the injection of Battin's circumlunar flight."""
    return truth.Ephemeris(truth.Epoch(2440045.625).after(-48.74093086 * 3600))


@pytest.fixture(scope="session")
def lunar(ephemeris):
    return truth.Propagator(truth.ForceModel("earth", ["moon", "sun"], {"earth": 2}), ephemeris)


@pytest.fixture(scope="session")
def two_body(ephemeris):
    return truth.Propagator(truth.ForceModel("earth"), ephemeris)


@pytest.fixture
def injection():
    return np.array([-794.282504, 5728.82625, 3104.15223, -10.8664863, -1.30802367, -0.366483187])


@pytest.fixture
def gravity_file(tmp_path):
    """Writes an ICGEM file with a body's J2, and random terms of the sizes of Kaula's rule."""

    def write(name, degree):
        body, random = truth.body(name), np.random.default_rng(degree)
        size = 1e-5 if name == "earth" else 2.5e-4
        lines = ["product_type gravity_field", "modelname test", f"max_degree {degree}"]
        lines += [
            f"earth_gravity_constant {body.mu_km3_s2 * 1e9}",
            f"radius {body.radius_km * 1e3}",
        ]
        lines += ["errors no", "norm fully_normalized", "end_of_head", "gfc 0 0 1.0 0.0"]
        for n in range(2, degree + 1):
            for m in range(n + 1):
                cosine, sine = random.normal(size=2) * size / n**2
                cosine = -body.zonals[0] / 5**0.5 if (n, m) == (2, 0) else cosine
                lines.append(f"gfc {n} {m} {cosine:.12e} {sine if m else 0:.12e}")
        (path := tmp_path / f"{name}.gfc").write_text("\n".join(lines) + "\n")
        return path

    return write
