"""The erasable load and the checks of the plan, which need no rope."""

import math

import erfa
import numpy as np
import pytest

from hw_model.errors import InputError
from hw_model.rope import Rope
from sim import fly
from sim.apollo import comanche, erasable, readings
from sim.apollo.flight_plan import flight_plan
from sim.scenario import load_scenario
from sim.truth import star


class Words(dict):
    def peek(self, address):
        return self.get(address, 0)

    poke = dict.__setitem__

    def fractions(self, address, count, words=2):
        """Each number as a share of its full scale, decoded apart from the product."""
        signed = [
            self[at] - 0o77777 * (self[at] >> 14) for at in range(address, address + count * words)
        ]
        return np.reshape(signed, (count, words)) @ 2.0 ** (-14 * np.arange(1, words + 1))


def plan_of(**settings):
    keys = {key.replace("__", "."): value for key, value in settings.items()}
    scenario = load_scenario("apollo", keys)
    return scenario, flight_plan(scenario.as_assumed())


def loaded(**settings):
    (scenario, plan), memory = plan_of(**settings), Words()
    for variable, values in plan.load:
        variable.write(memory, values)
    return scenario, memory


TO_1970 = erfa.pmat06(*erfa.epb2jd(1970.0))


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        (erasable.HORIZALT, 24_000, [0o00000, 0o27340]),
        (erasable.TIME2, 16_385, [0o00001, 0o00001]),
        (erasable.TEPHEM, -(2**28) - 5, [0o77776, 0o00000, 0o77772]),
        (erasable.WMIDPOS, 9144, [0o436]),
        (erasable.WMIDVEL, 0.09144, [0o2732]),
    ],
)
def test_numbers_become_the_words_of_their_scale(variable, value, words):
    variable.write(memory := Words(), value)
    assert [memory[at] for at in variable.addresses] == words


def test_the_words_of_a_number_may_differ_in_sign():
    assert erasable.TIME2.read(Words({0o24: 2, 0o25: 0o77776})) == 2 * 16_384 - 1


def test_a_flag_leaves_the_rest_of_its_word():
    memory = Words({0o77: 0o70007})
    erasable.ORBWFLAG.write(memory, True)
    assert memory[0o77] == 0o70047


def test_the_state_and_w_are_in_metres_and_centiseconds_on_the_axes_of_1970():
    scenario, memory = loaded()
    position_km, velocity_km_s = np.split(scenario.mission.initial_state, 2)
    for address in 0o1554, 0o1606:
        assert memory.fractions(address, 3) * 2**29 == pytest.approx(
            1e3 * TO_1970 @ position_km, abs=1
        )
        assert memory.fractions(address + 6, 3) * 2**7 == pytest.approx(
            10 * TO_1970 @ velocity_km_s, abs=1e-6
        )
    up = TO_1970 @ position_km / np.linalg.norm(position_km)
    assert memory.fractions(0o2400, 3) * 2**19 == pytest.approx(3000 * up, abs=0.01)
    assert memory.fractions(0o2466 + 18, 3) == pytest.approx(0.046 * up, abs=1e-8)
    assert (memory[0o77], memory[0o104]) == (0o40, 0)


def test_a_start_near_the_moon_is_loaded_about_the_moon_and_read_back():
    start = {"position_km": [5000, 0, 0], "velocity_km_s": [0, 1, 0]}
    keys = {f"mission__{key}": value for key, value in start.items()}
    forces = {"forces__perturbers": ["earth", "sun"], "mission__target": "earth"}
    _, memory = loaded(mission__centre="moon", mission__arrival_h=1, sightings=[], **keys, **forces)
    assert memory[0o104] == 0o4000
    assert memory.fractions(0o1606, 3) * 2**27 == pytest.approx(5e6 * TO_1970[:, 0], abs=0.5)
    estimate = readings.estimate(memory)
    assert estimate["position"] + estimate["velocity"] == pytest.approx(
        [5e6, 0, 0, 0, 1e3, 0], abs=0.5
    )
    assert estimate["axis_sigmas"] == pytest.approx([3000, 1500, 4600], abs=0.1)


def test_the_moon_and_the_sun_follow_the_ephemeris():
    scenario, memory = loaded()
    ephemeris, terms = scenario.ephemeris(), memory.fractions(0o2036, 30).reshape(10, 3)
    start_cs, middle_cs = (2**42 * memory.fractions(at, 1, 3)[0] for at in (0o1706, 0o2033))
    assert start_cs / 8_640_000 == pytest.approx(ephemeris.epoch.jd - 2_440_403.5, abs=1e-6)
    for time_s in np.linspace(0, scenario.mission.arrival_s, 7):
        moon_m = 2**31 * np.polyval(terms, (100 * time_s + start_cs - middle_cs) / 2**26)
        assert moon_m == pytest.approx(
            1e3 * TO_1970 @ ephemeris.position("moon", "earth", time_s), abs=15
        )
    sun_km = ephemeris.position("sun", "earth", (middle_cs - start_cs) / 100)
    assert memory.fractions(0o2132, 3) * 2**38 == pytest.approx(1e3 * TO_1970 @ sun_km, abs=1e3)
    # In July the Earth is at aphelion, and 3.3 % slower than its mean.
    turns_a_year = memory.fractions(0o2146, 1)[0] * 2**-26 * 8_640_000 * 365.25
    assert turns_a_year == pytest.approx(0.967, abs=0.002)


def test_every_star_of_the_rope_is_one_of_ours():
    assert [star(name).name for name in comanche.STARS] == list(comanche.STARS)
    assert [comanche.star_code(name) for name in ("Alpheratz", "Vega", "Fomalhaut")] == [
        "01",
        "36",
        "45",
    ]
    assert math.degrees(comanche.MAX_ANGLE_RAD) == pytest.approx(64.77, abs=0.01)


def test_the_crew_allow_more_where_the_ground_expects_a_large_correction():
    assert {mark.max_shift_km for mark in plan_of()[1].marks[:10]} == {92.6}
    _, plan = plan_of(sightings=[{"at_h": 4.5, "body": "earth", "star": "Aldebaran"}])
    assert plan.marks[0].max_shift_km > 200
    assert not plan.w_lasts


def mark(at_h=1, body="earth", star="Aldebaran", **keys):
    return {"sightings": [{"at_h": at_h, "body": body, "star": star, **keys}]}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"burns": [{"at_h": 5}]}, r"only navigates here, and makes no burns \(burns\)"),
        ({"decisions": [{}]}, "makes no decisions"),
        (mark(star="Pollux"), r"Pollux is not among the 37 stars .* at 1.000 h\); choose from Aca"),
        (mark(star="Arcturus"), r"Arcturus is \d+.\d° from the horizon .* at most 64.8°"),
        (mark(body="mars"), "no star-horizon sighting of mars"),
        (mark(kind="star-body"), "no star-body sighting of earth"),
        (
            mark(at_h=25.5),
            r"W to 524 km, and that would be [\d,]+ km .* at 25.500 h\); add an earl",
        ),
        ({"errors__injection__velocity_m_s": [200, 1, 1]}, "W to 100 m/s.* at the start"),
        (
            {"sightings": [], "mission__arrival_h": 1, "mission__velocity_km_s": [-13, 0, 0]},
            "13 km/s about earth, .* holds 12.8 km/s",
        ),
        (
            {"sightings": [], "mission__velocity_km_s": [-12, 0, 0]},
            r"goes [\d,]+ km from the Earth, .* holds 536,871",
        ),
        ({"computer__word_bits": 24}, r"\(computer.word_bits\)"),
        ({"filter__states": ["clock"]}, r"\(filter.states\)"),
        ({"mission__epoch": "2026-01-01"}, "only from 1966-10-15 to 1972-03-17"),
        ({"mission__arrival_h": 400}, "for 14 days"),
        ({"program__settings__patience": 3}, "did you mean patience_s"),
        ({"program__settings__patience_s": -3}, "patience_s is -3 .* more than 0"),
    ],
)
def test_what_the_rope_cannot_fly_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        plan_of(**settings)


def test_without_the_right_rope_the_message_says_where_to_get_it(midcourse, tmp_path):
    Rope.from_words({0o4000: 0o4000}).write(tmp_path / "other.bin")
    for more, cause in (
        ([], "is not shipped"),
        (["--set", "program.rope=other.bin"], "other.bin is not Comanche055"),
        (["--set", "program.rope=none.bin"], "cannot read the rope"),
    ):
        message = midcourse("run", "apollo", *more, status=2)
        assert cause in message
        assert "michaelfranzl/webAGC" in message


@pytest.mark.parametrize("command", ["build", "precision", "run --engine float"])
def test_what_needs_a_source_says_so(midcourse, command):
    assert "Apollo's is a rope" in midcourse(*command.split(), "apollo", status=2)


def test_a_rope_that_is_not_flown_is_warned_of():
    (warning,) = load_scenario("moon", {"program.rope": "Comanche055.bin"}).input_warnings
    assert "program.rope is not flown" in warning.message


def test_our_program_flies_the_scenario_by_one_key():
    result = fly("apollo", engine="float", settings={"program.name": "moon"})
    assert (result.failure, result.sightings) == (None, 35)
    assert result.knowledge_km < 3 * result.sigma_km < 60


@pytest.mark.parametrize(
    ("keys", "effects"),
    [
        ({}, []),
        ({"sextant.aberration": False}, ["aberration"]),
        ({"sextant.latency_s": 0.1}, ["the sextant's latency"]),
        ({"forces.mu_km3_s2.earth": 398_600.4}, ["the μ of earth"]),
        ({"assumed.forces.perturbers": []}, []),
        ({"sextant.aberration": False, "program.name": "moon"}, []),
    ],
)
def test_what_is_unmodelled_goes_by_the_ropes_own_model(keys, effects):
    assert load_scenario("apollo", keys).unmodelled == effects


@pytest.mark.parametrize(
    ("key", "value", "warnings"),
    [
        ("forces.perturbers", [], 1),
        ("sextant.light_time", False, 1),
        ("sextant.horizon_height_km", 9, 0),
    ],
)
def test_an_assumption_that_the_rope_cannot_be_told_is_warned_of(key, value, warnings):
    found = load_scenario("apollo", {f"assumed.{key}": value}).input_warnings
    assert [each.kind for each in found] == ["unused-input"] * warnings
