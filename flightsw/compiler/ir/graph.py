"""Blocks, functions and the module that holds them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from flightsw.compiler.ir.instructions import Branch, Call, Instruction, Jump, Poll
from flightsw.compiler.ir.operands import Constant, Variable
from flightsw.compiler.source import CompileWarning, Place
from flightsw.language.program import AnyRoutine


@dataclass(eq=False, repr=False)
class Block:
    """Its last instruction, and no other, is a `Jump`, a `Branch` or a `Return`."""

    role: str
    """What it is in the source, such as `then`, `else` or `loop`; only for readers."""
    instructions: list[Instruction] = field(default_factory=list)

    @property
    def successors(self) -> tuple["Block", ...]:
        match self.instructions[-1]:
            case Jump(to=block):
                return (block,)
            case Branch() as branch:
                return branch.if_true, branch.if_false
        return ()

    def redirect(self, instead: Callable[["Block"], "Block"]) -> None:
        """Change where it leads."""
        match last := self.instructions[-1]:
            case Jump():
                last.to = instead(last.to)
            case Branch():
                last.if_true, last.if_false = instead(last.if_true), instead(last.if_false)
                if last.if_true is last.if_false:
                    self.instructions[-1] = Jump(last.place, (), (), last.if_true)


@dataclass(eq=False, repr=False)
class Function:
    """A routine as compiled for one priority, and for the records that it is given.

    Its blocks are in the order of the source, the entry first. So the only edges that lead backward
    go to the head of a loop, and a loop is all the blocks from its head to the last such edge of
    its own or of a loop within it.
    """

    routine: AnyRoutine
    name: str
    """The routine's, which several functions may share."""
    place: Place
    """Of its `def`."""
    priority: int
    parameters: list[Variable] = field(default_factory=list)
    results: list[Variable] = field(default_factory=list)
    locals: list[Variable] = field(default_factory=list)
    """Those that the source names. Temporaries are listed nowhere."""
    blocks: list[Block] = field(default_factory=list)

    @property
    def instructions(self) -> Iterator[Instruction]:
        for block in self.blocks:
            yield from block.instructions

    @property
    def callees(self) -> list["Function"]:
        return [callee for each in self.instructions if (callee := callee_of(each))]


def callee_of(instruction: Instruction) -> Function | None:
    if isinstance(instruction, Call):
        return instruction.function
    return instruction.dispatcher if isinstance(instruction, Poll) else None


@dataclass(eq=False, repr=False)
class Module:
    """A whole program, or one routine with all that it calls."""

    word_bits: int
    """A word has a sign and B = `word_bits` − 1 magnitude bits."""
    entries: dict[str, Function]
    """What a kernel calls: `boot`, `work` and `interrupt`; or, for a routine alone, `routine`."""
    functions: list[Function]
    """Each after all that it calls."""
    fields: list[Variable]
    defaults: dict[Variable, Constant]
    """Of the fields that do not begin at zero. A program sets them; a routine alone does not."""
    vector: Variable | None
    """The field in which a kernel puts an interrupt's vector before it calls `interrupt`."""
    warnings: list[CompileWarning]
