"""Code that runs long without a call must still satisfy the hardware's watchdogs."""

from flightsw.compiler import compile_load
from flightsw.language import Load, Program
from hw_model.computer import Computer


def test_copies_branches_and_empty_loops_do_not_restart_the_computer(flight_code):
    copies = "    tally.a = tally.b\n    if tally.c:\n        tally.b = tally.c * tally.c\n" * 200
    module = flight_code(
        "class Tally(Record):\n    a: int\n    b: int = 7\n    c: int\n    done: int\n"
        "tally = Tally()\n"
        f"@job(1, at_power_up=True)\ndef work() -> None:\n{copies}"
        "    for _ in range(1000):\n        pass\n"
        "    tally.done = tally.a\n"
    )
    build = compile_load(Load(Program("long", (module["work"],)), {"standby": False}))
    computer = Computer(build.rope, build.profile)
    while computer.cycle < 50_000:
        computer.run(50_000)
    assert build.variable("tally.done").read(computer.peek) == 7
    assert computer.restart_count == 0
    (code,) = build.debug.copies_of(module["work"])
    assert len(code.spans) > 1
