"""What the ground must know of a program to read its tapes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from flightsw import checks, telemetry
from flightsw.downlink.layout import Field, Layout, layout_of
from flightsw.language import Alarm, Load, Telemetry
from flightsw.language.data import name_of
from hw_model.board import Port

_STANDARD = {
    each.code: name_of(each)
    for each in Telemetry.__subclasses__()
    if each.__module__ == telemetry.__name__
}
"""For the checkpoints that do not say which of their messages are standard."""


@dataclass(frozen=True)
class Dictionary:
    """It holds no code, so it can be kept with the tapes and read after the program has changed."""

    activities: list[tuple[str, float]]
    """The name of each job and task, and its deadline in seconds or 0."""
    alarms: dict[int, Alarm]
    layouts: dict[int, Layout]

    @classmethod
    def of(cls, load: Load) -> "Dictionary":
        deadlines_s = [load.value(each.deadline_s) for each in load.program.activities]
        return cls(
            list(zip(load.program.activity_names, deadlines_s, strict=True)),
            checks.alarms_of(load),
            {code: layout_of(each, load) for code, each in checks.messages_of(load).items()},
        )

    def to_plain(self) -> dict[str, Any]:
        return {
            "activities": self.activities,
            "alarms": [asdict(alarm) for alarm in self.alarms.values()],
            "messages": [asdict(each) | {"code": code} for code, each in self.layouts.items()],
        }

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Dictionary":
        return cls(
            [(str(name), float(deadline_s)) for name, deadline_s in plain["activities"]],
            {each["code"]: Alarm(**each) for each in plain["alarms"]},
            {each["code"]: _layout(each) for each in plain["messages"]},
        )


def _layout(plain: Mapping[str, Any]) -> Layout:
    fields = (Field(it["name"], Port(**it["port"]), tuple(it["shape"])) for it in plain["fields"])
    standard = plain.get("standard", _STANDARD.get(plain["code"]) == plain["name"])
    return Layout(plain["name"], tuple(fields), max(1, plain["digits"]), standard)
