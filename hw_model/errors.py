"""The two ways in which the product says no."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "RunError"]


class InputError(ValueError):
    """Bad input. The message names the cause, the place and, where it can, the remedy."""


class RunError(RuntimeError):
    """Good input, but the mission, a check or the link failed."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or a few of them."""
    by_folded = {each.casefold(): each for each in known}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if close:
        return f"; did you mean {by_folded[close[0]]}?"
    names = sorted(by_folded.values())
    if not names:
        return ""
    return f"; choose from {', '.join(names[:12])}{', …' if len(names) > 12 else ''}"
