"""Removes the jumps and empty blocks that lowering leaves."""

from collections import Counter

from flightsw.compiler import ir


def simplify(function: ir.Function) -> None:
    for block in function.blocks:
        block.redirect(_destination)
    reached = {function.blocks[0]}
    for block in function.blocks:  # A block that only a backward edge reaches is not reached.
        if block in reached:
            reached.update(block.successors)
    blocks = [each for each in function.blocks if each in reached]
    ways_in = Counter(each for block in blocks for each in block.successors)
    function.blocks = blocks[:1]
    for block in blocks[1:]:
        before = function.blocks[-1]
        if ways_in[block] == 1 and before.successors == (block,):
            before.instructions[-1:] = block.instructions
        else:
            function.blocks.append(block)


def _destination(block: ir.Block) -> ir.Block:
    while isinstance(first := block.instructions[0], ir.Jump) and block.role != "loop":
        block = first.to
    return block
