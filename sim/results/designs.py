"""The JSON of `covariance` and of `design`. Each command adds `format` and `warnings`."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from sim.astro.hyperbolas import HyperbolaJson
from sim.common.warning import WarningJson


class StateJson(TypedDict):
    r_km: list[float]
    v_km_s: list[float]


class LambertJson(TypedDict):
    v1_km_s: list[float]
    v2_km_s: list[float]


class TransferJson(TypedDict):
    origin: str
    target: str
    depart: str
    arrive: str
    days: float
    v_inf_departure_m_s: float
    v_inf_arrival_m_s: float
    semi_major_axis_au: float


class TourJson(TypedDict):
    legs_days: list[float]
    flyby_altitudes_km: list[float]
    legs: list[TransferJson]


class PorkchopJson(TypedDict):
    points: int
    span_days: float
    days: list[float]
    best: TransferJson


class Burnout(TypedDict):
    burnout_m_s: float
    injection_m_s: float
    inclination_deg: float


class PassJson(HyperbolaJson):
    date: str
    days: float


class RefinedJson(Burnout):
    state: list[float]
    passes: list[PassJson]


class EndsJson(Burnout):
    """These keys follow those of a transfer or a tour; with --out, so does `refined`."""

    approach: HyperbolaJson


class FreeReturnJson(Burnout):
    depart: str
    state: list[float]
    perilune_h: float
    perilune_km: float
    entry_h: float
    entry_m_s: float
    entry_angle_deg: float
    return_inclination_deg: float
    conics: NotRequired["FreeReturnJson"]


class LunarTransferJson(Burnout):
    depart: str
    arrive: str
    days: float
    state: list[float]
    approach: HyperbolaJson


Ending = Literal["closest approach", "entry", "date given", "end of path"]


class FileBurn(TypedDict):
    date: str
    at_h: float
    size_m_s: float
    flown: bool
    """Or else it is so small that it is left to the corrections."""


class PlanJson(TypedDict):
    file: str
    start: str
    arrival: str
    arrival_h: float
    ending: Ending
    centre: str
    target: str
    altitude_km: float
    """Above the target, at arrival."""
    entry_angle_deg: float | None
    perturbers: list[str]
    zonals: dict[str, int]
    file_burns: list[FileBurn]


class SavedScenario(TypedDict):
    """Under `scenario`, if there is an --out: the file, and the forecast of its flight."""

    file: str
    sightings: int
    burns: int
    miss_km: float
    delta_v_m_s: float
    knowledge_km: float


class FixJson(TypedDict):
    format: int
    time_s: float
    angles: list[str]
    visible: list[bool]
    rms_km: list[float | None]
    clock_rms_s: list[float | None]
    covariance: list[list[float]]


class PlanFigures(TypedDict):
    burns_m_s: list[float]
    delta_v_m_s: float
    miss_km: float
    knowledge_km: float
    sightings: int


class ScheduleJson(PlanFigures):
    format: int
    before: PlanFigures
    plan: dict[str, list[dict[str, Any]]]
    """The `sightings` and `burns` of a scenario file."""
    warnings: list[WarningJson]


class CovarianceJson(PlanFigures):
    format: int
    scenario: str
    planned_m_s: list[float]
    sigma_km: float
    miss_m_s: float
    knowledge_m_s: float
    arrival_time_s: float
    miss_covariance_km2: list[list[float]]
    approach_km_s: list[float]
    unseen: list[dict[str, Any]]
    """Each as a scenario file has it."""
    unmodelled: list[str]
    budget: dict[str, dict[str, Any]]
    """The fields of each `Share`."""
    history: list[dict[str, Any]]
    """The fields of each `Stage`."""
    warnings: list[WarningJson]
    seconds: float
