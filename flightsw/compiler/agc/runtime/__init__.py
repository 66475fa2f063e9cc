"""Arithmetic on numbers of one to three words, in Block II assembly; see docs/arithmetic.md."""

from flightsw.compiler.agc.runtime.calls import Runtime
from flightsw.compiler.agc.runtime.formats import ACCUMULATOR, Operand, decode, encode, size

__all__ = ["ACCUMULATOR", "Operand", "Runtime", "decode", "encode", "size"]
