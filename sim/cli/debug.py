"""`midcourse debug`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hw_model.errors import InputError
from sim.cli import options

_ASSEMBLY_SUFFIXES = (".agc", ".asm")
_ROPE_SUFFIXES = (".rope", ".bin")


def debug(
    subject: Annotated[
        str,
        Argument(metavar="SCENARIO|ROPE", help="A scenario, a rope, or assembly (.agc or .asm)."),
    ],
    commands: Annotated[
        list[str] | None,
        Option("--command", "-c", metavar="COMMAND", help="Obey this, with no prompt; repeatable."),
    ] = None,
    seed: options.Seed = 0,
    word_bits: options.WordBits = None,
    computer: options.Computer = None,
    settings: options.Settings = None,
    keys: Annotated[str, Option(help="For a rope, keys to type from given seconds: 3:V36E.")] = "",
) -> None:
    """Debug a mission or a bare rope, forwards and backwards; type help at the prompt.

    Example: midcourse debug moon -c "break incorporate" -c continue -c "print estimate"
    """
    from hw_model.assembler import assemble
    from hw_model.profile import Profile
    from sim.common.reading import read_text
    from sim.debug import Debugger
    from sim.debug.prompt import converse
    from sim.flight import Flight
    from sim.scenario import load_profile

    path = Path(subject)
    is_other_file = path.is_file() and path.suffix != ".toml"
    if not is_other_file and path.suffix not in (*_ASSEMBLY_SUFFIXES, *_ROPE_SUFFIXES):
        scenario = options.chosen_scenario(subject, settings, computer, word_bits)
        debugger = Debugger(Flight(scenario, seed), keys=keys)
    elif seed or settings:
        raise InputError(f"--seed and --set are for a scenario, and {subject} is a bare rope")
    else:
        profile = load_profile(computer) if computer else None
        if word_bits is not None:
            profile = replace(profile or Profile(), word_bits=word_bits)
        is_source = path.suffix in _ASSEMBLY_SUFFIXES
        rope = assemble(read_text(path), profile, subject) if is_source else path
        debugger = Debugger(rope, profile=profile, keys=keys)
    if mistakes := converse(debugger, commands):
        raise InputError(f"{mistakes} of the commands could not be obeyed")
