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
