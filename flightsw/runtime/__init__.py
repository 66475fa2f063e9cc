"""Arithmetic on numbers of one to three words, in Block II assembly; see docs/arithmetic.md."""

from flightsw.runtime.calls import Runtime
from flightsw.runtime.formats import Operand, decode, encode, size

__all__ = ["Operand", "Runtime", "decode", "encode", "size"]
