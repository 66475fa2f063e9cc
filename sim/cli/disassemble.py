"""`midcourse disassemble`"""

from pathlib import Path
from typing import Annotated

from typer import Argument


def disassemble(rope: Annotated[Path, Argument(help="A rope file.")]) -> None:
    """Print every word of a rope with its bank, address and order.

    Example: midcourse disassemble Comanche055.bin
    """
    from hw_model.assembler import disassemble_rope
    from hw_model.rope import Rope

    print(disassemble_rope(Rope.read(rope)), end="")
