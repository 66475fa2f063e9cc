"""Which values are still needed at each point of a function."""

from collections.abc import Callable, Iterator

from flightsw.compiler.ir.graph import Block, Function
from flightsw.compiler.ir.instructions import Instruction, Return, Store
from flightsw.compiler.ir.operands import Ref, Variable

Live = frozenset[Variable]


def reads(instruction: Instruction) -> list[Variable]:
    return [each.variable for each in instruction.operands if isinstance(each, Ref)]


def replaces(instruction: Instruction) -> list[Variable]:
    """The variables of whose old values it leaves nothing."""
    if isinstance(instruction, Store):
        return []
    return [each.variable for each in instruction.targets if each.is_whole]


class Liveness:
    """A variable is live where some path leads on to a read of its present value.

    Fields are always needed, and are left out. Writing a part of an array counts as reading it.
    """

    def __init__(self, function: Function) -> None:
        self._results = frozenset(function.results)
        self.on_entry: dict[Block, Live] = dict.fromkeys(function.blocks, frozenset())
        effects = {block: self._effect(block) for block in reversed(function.blocks)}
        changed = True
        while changed:
            changed = False
            for block, (needed, replaced) in effects.items():
                live = needed | (self.on_exit(block) - replaced)
                if live != self.on_entry[block]:
                    self.on_entry[block], changed = live, True

    def on_exit(self, block: Block) -> Live:
        if isinstance(block.instructions[-1], Return):
            return self._results
        return frozenset().union(*(self.on_entry[each] for each in block.successors))

    def after_each(self, block: Block) -> list[Live]:
        """What is live after each instruction of a block."""
        live, found = self.on_exit(block), []
        for instruction in reversed(block.instructions):
            found.append(live)
            if instruction.targets or instruction.operands:
                live = live.difference(replaces(instruction)).union(needs(instruction))
        return found[::-1]

    @staticmethod
    def _effect(block: Block) -> tuple[Live, Live]:
        needed: set[Variable] = set()
        replaced: set[Variable] = set()
        for instruction in block.instructions:
            if instruction.targets or instruction.operands:
                needed |= set(needs(instruction)) - replaced
                replaced.update(replaces(instruction))
        return frozenset(needed), frozenset(replaced)


def needs(instruction: Instruction) -> list[Variable]:
    needed = []
    for each in instruction.operands:
        if type(each) is Ref and not each.variable.is_field:
            needed.append(each.variable)
    for each in instruction.targets:
        if (type(instruction) is Store or not each.is_whole) and not each.variable.is_field:
            needed.append(each.variable)
    return needed


def onward(
    block: Block, start: int, stops_at: Callable[[Instruction], bool]
) -> Iterator[tuple[Block, int]]:
    """Each instruction that control can reach from one, up to and with those that stop it."""
    waiting, seen = [(block, start)], set[Block]()
    while waiting:
        block, start = waiting.pop()
        for at in range(start, len(block.instructions)):
            yield block, at
            if stops_at(block.instructions[at]):
                break
        else:
            waiting += [(each, 0) for each in reversed(block.successors) if each not in seen]
            seen.update(block.successors)


def loops(function: Function) -> dict[Block, list[Block]]:
    """The blocks of each loop, by its head; a loop comes after those within it."""
    numbers = {block: number for number, block in enumerate(function.blocks)}
    ends: dict[int, int] = {}
    for last, block in enumerate(function.blocks):
        ends |= {numbers[head]: last for head in block.successors if numbers[head] <= last}
    # An inner loop may leave straight for the outer one's head, and so end after that edge.
    for head in sorted(ends, reverse=True):
        ends[head] = max(end for inner, end in ends.items() if head <= inner <= ends[head])
    in_order = sorted(ends, key=lambda head: (ends[head], -head))
    return {function.blocks[head]: function.blocks[head : ends[head] + 1] for head in in_order}
