"""Keys that are given, and that the flight does not use."""

from collections.abc import Iterator

from sim.common.warning import MissionWarning
from sim.scenario.assumed import Derived
from sim.scenario.statistics import Errors


def unused_keys(scenario: Derived, errors: Errors) -> Iterator[MissionWarning]:
    for message in *_of_forces(scenario, errors), *_of_stars(scenario), *_of_program(scenario):
        yield MissionWarning("unused-input", message)


def _of_forces(scenario: Derived, errors: Errors) -> Iterator[str]:
    forces, model = scenario.forces, scenario.force_model
    if scenario.spacecraft.area_m2 and not model.has_area:
        yield (
            "spacecraft.area_m2 has no effect;"
            " set forces.solar_pressure or forces.drag to true, or remove it"
        )
    for force in "solar_pressure", "drag":
        if getattr(errors, force).scale and not getattr(forces, force):
            yield f"errors.{force}.scale has no effect; set forces.{force} to true, or remove it"
    for name, field in model.gravity_fields.items():
        if field.degree < field.file_degree and name not in forces.gravity_degrees:
            yield (
                f"{field.file} is used to degree {field.degree} of its {field.file_degree};"
                f" choose a degree with forces.gravity_degrees.{name}"
            )
        if field.changes_in_time:
            yield (
                f"the rates and periodic terms of {field.file} are not used;"
                " give a static field for the date of the flight"
            )


def _of_stars(scenario: Derived) -> Iterator[str]:
    moving = [star.name for star in scenario.stars if star.pm_ra_mas_yr or star.pm_dec_mas_yr]
    if moving and not scenario.sextant.proper_motion:
        yield f"the proper motion of {moving[0]} is not used; set sextant.proper_motion to true"


def _of_program(scenario: Derived) -> Iterator[str]:
    if scenario.program.rope and not scenario.program.is_apollo:
        yield "program.rope is not flown; set program.name to 'apollo', or remove it"
