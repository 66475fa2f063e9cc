"""Choices that fitted the computer in version 0.1.0, with little to spare, still do."""

import pytest

import sim

NINE_STATES = {"filter.states": ["sextant-bias", "clock"]}


@pytest.mark.parametrize(
    ("name", "settings"),
    [("moon", NINE_STATES | {"filter.update": "conventional"}), ("moon-auto", NINE_STATES)],
)
def test_the_largest_released_choices_fit(name, settings):
    build = sim.build(name, settings=settings)
    assert build.fixed_words <= 36_864 and build.erasable_words <= 2048
