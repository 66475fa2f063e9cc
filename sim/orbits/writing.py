"""Writing an OEM."""

from collections.abc import Sequence

import ccsds_ndm

from sim import truth
from sim.common.arrays import Floats

_DIGITS = 9
"""Of a second. In a microsecond a spacecraft flies a centimetre."""
_HERMITE_DEGREE = 7


def oem_text(
    name: str,
    centre: str,
    start: truth.Epoch,
    arcs: Sequence[Floats],
    comment: str,
    *,
    smooth: bool,
) -> str:
    """KVN, in the ICRF and TDB, with a segment to each arc.

    An arc's rows are rising times after `start`, each with its state. `smooth` tells readers that
    they may interpolate. The file is dated by its last state, so that a run repeats exactly.
    """
    name = "".join(c if c.isascii() and c.isprintable() else "_" for c in name).strip()[:80]
    segments = []
    for arc in arcs:
        dates = [start.after(time_s).iso(digits=_DIGITS) for time_s in arc[:, 0].tolist()]
        about = ccsds_ndm.OemMetadata(
            name or "UNKNOWN", "UNKNOWN", dates[0], dates[-1], centre.upper(), "ICRF", "TDB"
        )
        if smooth and 2 * len(arc) > _HERMITE_DEGREE:
            about.interpolation, about.interpolation_degree = "HERMITE", _HERMITE_DEGREE
        rows = zip(dates, arc[:, 1:7].tolist(), strict=True)
        states = [ccsds_ndm.StateVectorAcc(date, *state) for date, state in rows]
        segments.append(ccsds_ndm.OemSegment(about, ccsds_ndm.OemData(states)))
    header = ccsds_ndm.OdmHeader(dates[-1][:19], "MIDCOURSE", comment=[comment])
    message = ccsds_ndm.Oem(header, segments)
    message.version = "2.0"  # More tools read it, and we use nothing that version 3 added.
    return str(message.to_str("kvn"))
