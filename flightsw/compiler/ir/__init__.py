"""The intermediate representation (IR): what a flight program means, on any computer.

A `Module` holds functions, and a `Function` is a control-flow graph of basic blocks. Each block is
a list of instructions, the last of which says where control goes. `text` prints any of them.

The front end has settled everything that belongs to the language, so a back end need not know it:

- Instructions run in order. Each reads all its operands before it writes its target, though the
  two may overlap. Operands have no side effects, and nothing is passed by reference.
- Every operand and target has a `Form`: an integer, fixed point, or block floating point (one
  exponent for a whole array). With B magnitude bits to a word, an integer lies within ±(2^B − 1).
- No variable is read before it is written, and no function is entered twice at once.
- A fault raises an alarm at the instruction's place, and the program goes on with a stated value.

It is not in single-assignment form: a variable of the source is one variable here, so that the
debugger can show it.
"""

from flightsw.compiler.ir.graph import Block, Function, Module
from flightsw.compiler.ir.instructions import (
    Branch,
    Call,
    Compute,
    Instruction,
    Jump,
    Line,
    Load,
    Lookup,
    Op,
    Poll,
    Primitive,
    Read,
    Relation,
    Return,
    Send,
    Store,
    Write,
)
from flightsw.compiler.ir.operands import (
    INTEGER,
    Column,
    Constant,
    Kind,
    Operand,
    Part,
    Ref,
    Variable,
)
from flightsw.compiler.ir.printing import text

__all__ = [
    "INTEGER",
    "Block",
    "Branch",
    "Call",
    "Column",
    "Compute",
    "Constant",
    "Function",
    "Instruction",
    "Jump",
    "Kind",
    "Line",
    "Load",
    "Lookup",
    "Module",
    "Op",
    "Operand",
    "Part",
    "Poll",
    "Primitive",
    "Read",
    "Ref",
    "Relation",
    "Return",
    "Send",
    "Store",
    "Variable",
    "Write",
    "text",
]
