"""An exact fast-forward of loops that only wait.

Nothing outside touches the machine during a burst. So if a few orders that store nothing bring the
registers back to where they were, they will go on doing so until the horizon, and whole turns of
the loop can be counted without being run.
"""

from hw_model.computer._decode import Op
from hw_model.computer._state import REGISTERS, Machine, Z, inlined

_LONGEST_LOOP = 16
_STORE_NOTHING = sum(1 << op for op in Op if Op.EXTEND <= op < Op.TS or Op.MASK <= op <= Op.DV)


@inlined
def mark_loop(m: Machine) -> None:
    """Remember the state to which an idle loop would return."""
    m.loop_cycle, m.loop_orders = m.cycle, m.orders
    m.loop_opcode, m.loop_order = m.opcode, m.order
    for register in range(REGISTERS):
        m.loop_registers[register] = m.memory[register]


@inlined
def follow_loop(m: Machine, opcode: int) -> bool:
    """After each order since the mark: skip ahead if the loop has closed; true if it may yet."""
    orders = m.orders - m.loop_orders
    if not _STORE_NOTHING >> opcode & 1 or orders > _LONGEST_LOOP:
        return False
    if m.memory[Z] != m.loop_registers[Z]:
        return True
    differences = m.opcode ^ m.loop_opcode | m.order ^ m.loop_order
    for register in range(REGISTERS):
        differences |= m.memory[register] ^ m.loop_registers[register]
    if differences:
        return True
    period = m.cycle - m.loop_cycle
    turns = max(m.horizon - m.cycle, 0) // period
    if m.profiling and turns:
        # The last turn is run, and the profile counts it once for each.
        m.weight, m.weighted_orders = turns, orders
        turns -= 1
    m.cycle += turns * period
    m.orders += turns * orders
    return False
