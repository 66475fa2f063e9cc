"""The Moon program beside a periodic job that cannot wait for navigation."""

from flightsw.language import Record, job
from flightsw.public import MOON

URGENT = 20


class Heartbeat(Record, saved=False):
    beats: int


heartbeat = Heartbeat()


@job(URGENT, period_s=10.0, deadline_s=4.0, at_power_up=True)
def beat() -> None:
    heartbeat.beats += 1


PROGRAM = MOON.adding(beat)
