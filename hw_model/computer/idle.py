"""An exact fast-forward of loops that only wait.

Nothing outside touches the machine during a burst. So if a few instructions that store nothing
bring the registers back to where they were, they will go on doing so until the burst ends, and
whole turns of the loop can be counted without being run.
"""

from hw_model.computer.decode import Op
from hw_model.computer.state import REGISTERS, Machine, Z
from hw_model.jit import inlined

_LONGEST_LOOP = 16
_CHECK_EVERY = 16
"""A program that has been busy for this many bursts is checked only once in as many."""
_STORE_NOTHING = sum(1 << op for op in Op if Op.EXTEND <= op < Op.TS or Op.MASK <= op <= Op.DV)


@inlined
def begin_idle_check(m: Machine) -> bool:
    """Remember the state to which an idle loop would return; false if this burst is not checked."""
    m.busy_bursts += 1
    m.idled = False
    if m.busy_bursts > _CHECK_EVERY and m.busy_bursts % _CHECK_EVERY:
        return False
    m.loop_cycle, m.loop_instructions = m.cycle, m.instructions
    m.loop_opcode, m.loop_instruction = m.opcode, m.instruction
    for register in range(REGISTERS):
        m.loop_registers[register] = m.memory[register]
    return True


@inlined
def follow_loop(m: Machine, opcode: int) -> bool:
    """After each instruction since the mark, skip ahead if the loop closed; true if it yet may."""
    instructions = m.instructions - m.loop_instructions
    if not _STORE_NOTHING >> opcode & 1 or instructions > _LONGEST_LOOP:
        return False
    if m.memory[Z] != m.loop_registers[Z]:
        return True
    differences = m.opcode ^ m.loop_opcode | m.instruction ^ m.loop_instruction
    for register in range(REGISTERS):
        differences |= m.memory[register] ^ m.loop_registers[register]
    if differences:
        return True
    m.busy_bursts, m.idled = 0, True
    period = m.cycle - m.loop_cycle
    turns = max(m.burst_end - m.cycle, 0) // period
    if m.profiling and turns:
        # The last turn is run, and the profile counts it once for each.
        m.weight, m.weighted_instructions = turns, instructions
        turns -= 1
    m.cycle += turns * period
    m.instructions += turns * instructions
    return False
