"""The bundled flight programs: each is a module that is listed in `BUNDLED` and has a `PROGRAM`."""

BUNDLED = ("moon", "moon-auto", "low-thrust", "planets", "powered")
