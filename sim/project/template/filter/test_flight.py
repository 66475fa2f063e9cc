"""Run these with `pytest`. The fixtures come with midcourse."""

import pytest


def test_the_mission_meets_its_expectations(check_scenario):
    check_scenario("mission.toml")


def test_the_filter_is_as_sure_as_the_bundled_one(fly):
    own = fly("mission.toml", engine="float")
    bundled = fly("moon", engine="float")

    assert own.sigma_km == pytest.approx(bundled.sigma_km, rel=0.05)
    assert own.knowledge_km < 3 * own.sigma_km
