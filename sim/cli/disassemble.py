"""`midcourse disassemble`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from sim.cli import terminal


def disassemble(rope: Annotated[Path, Argument(help="A rope file.")]) -> None:
    """Print every word of a rope with its bank, address and instruction.

    Example: midcourse disassemble Comanche055.bin
    """
    from hw_model.assembler import disassemble_rope
    from hw_model.rope import Rope

    terminal.say(disassemble_rope(Rope.read(rope)).removesuffix("\n"))
