"""From flight code to the checked IR that every back end starts from."""

from flightsw.compiler import frontend, ir, passes
from flightsw.language import Load
from flightsw.language.program import AnyRoutine
from hw_model.collection import without_collection
from hw_model.profile import Profile


@without_collection()
def lower_program(load: Load, profile: Profile) -> ir.Module:
    """A program with its executive."""
    return passes.refine(frontend.translate_program(load.for_computer(profile), profile.word_bits))


@without_collection()
def lower_routine(routine: AnyRoutine, load: Load, profile: Profile) -> ir.Module:
    """One routine and all that it calls, as a job that nothing preempts."""
    load = load.for_computer(profile)
    return passes.refine(frontend.translate_routine(routine, load, profile.word_bits))
