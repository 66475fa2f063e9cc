"""The JSON of `inspect`, by kind of file. That of a profile or a result has the file's own keys."""

from typing import Any

from typing_extensions import TypedDict


class BundledScenario(TypedDict):
    """One of the `scenarios` that `list` prints."""

    name: str
    description: str


class ScenarioFacts(BundledScenario):
    kind: str
    start: str
    arrival_h: float
    centre: str
    target: str
    initial_state: list[float]
    sightings: int
    stars: int
    burns: int
    manoeuvres: int
    faults: int
    program: str
    word_bits: int
    expect: dict[str, str]
    resolved: dict[str, Any]
    """A scenario file's keys."""


class ListFacts(TypedDict):
    kind: str
    count: int
    items: list[dict[str, Any]]


class RopeFacts(TypedDict):
    kind: str
    word_bits: int
    banks: int
    words_used: int
    has_parity: bool


class SegmentFacts(TypedDict):
    object: str
    centre: str
    frame: str
    time_system: str
    start: str
    stop: str
    states: int
    covariances: int
    first_state: list[float]
    last_state: list[float]


class BurnFacts(TypedDict):
    time: str
    size_m_s: float
    delta_v_m_s: list[float]
    start: str
    end: str


class OrbitFacts(TypedDict):
    kind: str
    version: str
    notation: str
    originator: str
    segments: list[SegmentFacts]
    burns: list[BurnFacts] | str | None
    """Or why they were not looked for."""
    not_used: list[str]
    unsupported: list[str]


class SpkSegmentFacts(TypedDict):
    body: str
    centre: str
    start: str
    stop: str
    not_supported: str | None


class SpkFacts(TypedDict):
    kind: str
    use: str
    segments: list[SpkSegmentFacts]


class FieldFacts(TypedDict):
    kind: str
    use: str
    degree: int
    mu_km3_s2: float
    radius_km: float
    j2: float
