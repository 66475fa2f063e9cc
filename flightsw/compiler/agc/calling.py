"""How routines call one another.

There is no stack. A caller writes the callee's parameters and reads its results where they lie. The
call swaps A and L with FB and Z, which leaves the return address in A and L.
"""

from collections import Counter

from flightsw.compiler import ir
from flightsw.compiler.ir import flow
from flightsw.compiler.ir.graph import callee_of


class Spared(ir.Instruction):
    """What is left of a copy that is not needed. The tools must still find code on its line."""


def return_in_place(function: ir.Function) -> None:
    """A local that is all that a result ever copies becomes that result."""
    writers: dict[ir.Variable, list[ir.Instruction]] = {each: [] for each in function.results}
    for step in function.instructions if writers and function.locals else ():
        for target in step.targets:
            if target.variable in writers:
                writers[target.variable].append(step)
    for result, writes in writers.items():
        sources = {_copied(each, result) for each in writes}
        local = sources.pop() if len(sources) == 1 else None
        if local in function.locals and local not in function.results:
            function.results = [local if it is result else it for it in function.results]
            for block in function.blocks:
                block.instructions = [
                    Spared(it.place, (), ()) if it in writes else it for it in block.instructions
                ]


def _copied(step: ir.Instruction, to: ir.Variable) -> ir.Variable | None:
    """The variable of which a step makes an exact copy."""
    if isinstance(step, ir.Compute) and step.op is ir.Op.MOVE and step.targets == (to.ref,):
        (source,) = step.operands
        if isinstance(source, ir.Ref) and source == source.variable.ref and source.form == to.form:
            return source.variable
    return None


def expose_transfers(function: ir.Function) -> None:
    """Makes each call name the callee's own variables, with as few copies as that allows."""
    readers = Counter(each for step in function.instructions for each in flow.needs(step))
    writers = Counter(it.variable for step in function.instructions for it in step.targets)

    def is_private(ref: ir.Operand) -> bool:
        if not isinstance(ref, ir.Ref):
            return False
        return ref.variable.kind is ir.Kind.TEMPORARY and writers[ref.variable] == 1

    for block in function.blocks:
        done: list[ir.Instruction] = []
        since_call = 0
        for instruction in block.instructions:
            if isinstance(instruction, ir.Call):
                parameters = tuple(each.ref for each in instruction.function.parameters)
                for parameter, argument in zip(parameters, instruction.operands, strict=True):
                    maker = next(
                        (it for it in done[since_call:] if it.targets == (argument,)), None
                    )
                    if maker and is_private(argument) and readers[maker.targets[0].variable] == 1:
                        maker.targets = (parameter._replace(form=argument.form),)
                    else:
                        done.append(_move(instruction, parameter, argument))
                instruction.operands = parameters
            done.append(instruction)
            since_call = len(done) if callee_of(instruction) else since_call
        block.instructions = done
        for at in reversed(range(len(done))):
            if isinstance(call := done[at], ir.Call):
                results = tuple(each.ref for each in call.function.results)
                for result, target in zip(results, call.targets, strict=True):
                    if not (
                        is_private(target) and _read_in_place(done, at, target, result, readers)
                    ):
                        done.insert(at + 1, _move(call, target, result))
                call.targets = results


def _move(call: ir.Instruction, target: ir.Ref, source: ir.Operand) -> ir.Instruction:
    return ir.Compute(call.place, (target,), (source,), ir.Op.MOVE)


def _read_in_place(
    steps: list[ir.Instruction],
    at: int,
    target: ir.Ref,
    result: ir.Ref,
    readers: Counter[ir.Variable],
) -> bool:
    """A result lasts until the next call, so readers before that need no copy of it."""
    following = steps[at + 1 :]
    end = next((n for n, each in enumerate(following) if callee_of(each)), len(following))
    found = sum(flow.reads(each).count(target.variable) for each in following[:end])
    if found != readers[target.variable] or target != target.variable.ref:
        return False
    for each in following[:end]:
        each.operands = tuple(
            it._replace(variable=result.variable)
            if isinstance(it, ir.Ref) and it.variable is target.variable
            else it
            for it in each.operands
        )
    return True
