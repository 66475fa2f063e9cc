"""A short, seeded run of the differential fuzzer; `python -m bench.fuzz` is the long one."""

import dataclasses

import pytest

from flightsw.compiler.agc.runtime import Calls
from flightsw.floating.arithmetic import Arithmetic
from tests.flightsw.fuzzing.grammar import INTEGER_FEATURES, REAL_FEATURES
from tests.flightsw.fuzzing.trial import WORD_BITS, reduced, try_program
from tests.flightsw.fuzzing.writer import write

PROGRAMS = 25


@pytest.mark.parametrize("word_bits", WORD_BITS)
def test_the_computer_the_float_engine_and_python_agree(tmp_path, word_bits):
    features, compared = set(), 0
    for seed in range(word_bits * PROGRAMS, (word_bits + 1) * PROGRAMS):
        outcome = try_program(program := write(seed), tmp_path, [word_bits])
        assert not outcome.kind, f"seed {seed}: {outcome.kind}\n{program.source}{outcome.detail}"
        if outcome.calls:
            features, compared = features | program.features, compared + 1
    assert compared > 0.7 * PROGRAMS
    assert features >= {*INTEGER_FEATURES, *REAL_FEATURES} - {"one_word"}


@pytest.mark.parametrize("word_bits", [15, 32])
def test_the_c_back_end_agrees_too(tmp_path, word_bits):
    outcomes = [
        try_program(write(seed), tmp_path, [word_bits], computer="hazard3")
        for seed in range(word_bits, word_bits + 4)
    ]
    assert [each.detail for each in outcomes if each.kind] == []
    assert any(each.calls for each in outcomes)


@pytest.mark.parametrize("calls", [Calls.SHORT, Calls.GENERAL])
def test_so_they_do_with_the_calls_of_a_program_that_is_too_large(tmp_path, monkeypatch, calls):
    monkeypatch.setattr("flightsw.compiler.agc.build.Calls", [calls])
    outcomes = [try_program(write(seed), tmp_path, [15]) for seed in range(10)]
    assert [each for each in outcomes if each.kind] == []
    assert sum(each.calls for each in outcomes) > 15


def test_a_planted_fault_is_found_and_cut_down(tmp_path, monkeypatch):
    monkeypatch.setattr(Arithmetic, "divide_integers", lambda _, a, b: int(a / b))
    source = """
from flightsw.language import *
@routine
def main(n1: int, n2: int) -> tuple[int, int]:
    n2 = n2 + 3
    n1 = (abs(n1) * 2 + 1) // -2
    return n1, n2
"""
    program = dataclasses.replace(write(0), source=source, parameters=("int", "int"))
    outcome = try_program(program, tmp_path, [15])
    assert outcome.kind == "float value"
    smaller, _ = reduced(program, tmp_path, outcome)
    assert "// -2" in smaller.source and "+ 3" not in smaller.source
