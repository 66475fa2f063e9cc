"""Turns the hot part of a rope into the host's machine code, with every cycle still counted.

`policy` chooses what and when. `blocks` runs the interpreter's own source for each instruction on
the stand-ins of `values` and `machine`, which write LLVM's IR for whatever is not yet known. So the
instruction set is defined once, and any case that is left out falls back to the interpreter.
"""
