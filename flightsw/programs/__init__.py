"""The flight programs, and the sequences of which they are made.

A program is a module here that is listed in `BUNDLED` and has a `PROGRAM`.
"""

BUNDLED = ("moon", "moon-auto", "low-thrust", "planets", "powered")
