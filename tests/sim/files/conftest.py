from pathlib import Path

import pytest

HEAD = """CCSDS_{kind}_VERS = 3.0
CREATION_DATE = 2026-01-01T00:00:00
ORIGINATOR = TESTS
"""
ABOUT = """OBJECT_NAME = PROBE
OBJECT_ID = UNKNOWN
CENTER_NAME = {centre}
REF_FRAME = {frame}
TIME_SYSTEM = {scale}
"""
AXES = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"


class Samples:
    """Orbit files, typed out here so that they owe nothing to the code that reads them."""

    state = -794.282504, 5728.82625, 3104.15223, -10.8664863, -1.30802367, -0.366483187

    def opm(self, date="2027-03-14T06:00:00", state=state, covariance=None, local="", **about):
        lines = [f"EPOCH = {date}", *(f"{a} = {x}" for a, x in zip(AXES, state, strict=True))]
        if covariance is not None:
            lines += [f"COV_REF_FRAME = {local}"] * bool(local)
            pairs = [(row, column) for row in range(6) for column in range(row + 1)]
            lines += [f"C{AXES[i]}_{AXES[j]} = {covariance[i][j]:.16e}" for i, j in pairs]
        return HEAD.format(kind="OPM") + self._about(**about) + "\n".join(lines) + "\n"

    def oem(self, dates, states, **about):
        span = f"START_TIME = {dates[0]}\nSTOP_TIME = {dates[-1]}\n"
        rows = (f"{d} {' '.join(map(str, s))}\n" for d, s in zip(dates, states, strict=True))
        meta = f"META_START\n{self._about(**about)}{span}META_STOP\n"
        return HEAD.format(kind="OEM") + meta + "".join(rows)

    def xml(self, opm):
        """Of an OPM without a covariance."""
        pairs = [line.split(" = ") for line in opm.splitlines()[1:]]
        tags = [f"<{key}>{value}</{key}>" for key, value in pairs]
        header, about, state = "".join(tags[:2]), "".join(tags[2:7]), "".join(tags[7:])
        return (
            f'<?xml version="1.0"?>\n<opm id="CCSDS_OPM_VERS" version="2.0"><header>{header}'
            f"</header><body><segment><metadata>{about}</metadata><data><stateVector>{state}"
            "</stateVector></data></segment></body></opm>\n"
        )

    def _about(self, centre="EARTH", frame="EME2000", scale="TDB"):
        return ABOUT.format(centre=centre, frame=frame, scale=scale)


@pytest.fixture(scope="session")
def samples():
    return Samples()


@pytest.fixture
def write(monkeypatch, tmp_path):
    """Saves a file in an empty working folder, and gives its name."""
    monkeypatch.chdir(tmp_path)

    def save(name, content, encoding="utf-8"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return name

    return save
