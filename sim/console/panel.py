"""The display and keyboard, in a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from prompt_toolkit.input import create_input
from prompt_toolkit.keys import Keys
from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from hw_model.dsky import Display, Key, Keyboard
from hw_model.dsky.keyboard import KEY_BY_CHARACTER
from hw_model.errors import InputError

_KEYS = KEY_BY_CHARACTER | {"\r": Key.ENTR, "\n": Key.ENTR, "\b": Key.CLR, "\x7f": Key.CLR}
_LAMPS = (
    ("UPLINK ACTY", "TEMP"),
    ("NO ATT", "GIMBAL LOCK"),
    ("", "PROG"),
    ("KEY REL", "RESTART"),
    ("OPR ERR", "TRACKER"),
    ("", "ALT"),
    ("", "VEL"),
)
_HELP = "0-9 + -  Verb Noun Enter Clear Proceed Key-release Reset  Quit"


class Panel:
    """Draws on standard error, which leaves standard output to the result."""

    def __init__(self, display: Display, keyboard: Keyboard) -> None:
        if not (sys.stdin.isatty() and sys.stderr.isatty()):
            raise InputError("--dsky needs a terminal; in a script, type with --keys")
        self._display, self._keyboard = display, keyboard
        self._input = create_input()
        self._live = Live(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False)
        self._shown: object = None

    @contextmanager
    def open(self) -> Iterator[None]:
        with self._input.raw_mode(), self._live:
            yield

    def poll(self, time_s: float) -> bool:
        """Take what was typed and redraw what changed; False once the user quits."""
        for press in self._input.read_keys():
            character = press.data.upper()
            if character == "Q" or press.key in (Keys.ControlC, Keys.ControlD):
                return False
            if character in _KEYS:
                self._keyboard.press(_KEYS[character])
        display = self._display
        hidden = display.hides_verb_and_noun(time_s)
        if (now := (display.readout, display.lamps(time_s), hidden, int(time_s))) != self._shown:
            self._shown = now
            self._live.update(draw(display, time_s), refresh=True)
        return not self._input.closed


def draw(display: Display, time_s: float) -> Group:
    """The panel at an instant. A lit lamp has a mark too, for terminals without colour."""
    lit, readout = display.lamps(time_s), display.readout

    def lamp(name: str, colour: str = "yellow") -> Text:
        if name in lit:
            return Text(f"*{name:11}", f"black on {colour}")
        return Text(f" {name:11}", "bright_black")

    def digits(text: str, label: str = "") -> Text:
        return Text.assemble((label, "green"), (" ".join(text), "bold bright_green"))

    hidden = display.hides_verb_and_noun(time_s)
    verb, noun = ("  ", "  ") if hidden else (readout.verb, readout.noun)
    numbers = (
        lamp("COMP ACTY", "green") + digits(readout.prog, " PROG "),
        Text(),
        digits(verb, " VERB ") + digits(noun, "    NOUN "),
        Text(),
        *(digits(f"{register:>6}", " " * 10) for register in (readout.r1, readout.r2, readout.r3)),
    )
    table = Table(box=box.ROUNDED, show_header=False, caption=f"{int(time_s)} s")
    for (left, right), text in zip(_LAMPS, numbers, strict=True):
        table.add_row(lamp(left) + Text(" ") + lamp(right), text)
    return Group(table, Text(_HELP, "dim"))
