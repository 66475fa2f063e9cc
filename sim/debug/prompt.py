"""The debugger's commands. A method's docstring is its usage and its help."""

import contextlib
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator

from hw_model.errors import InputError, suggestion
from sim.common.text import inert
from sim.debug import views
from sim.debug.debugger import Debugger, Pause

_PROMPT = "(debug) "
_SHORT = {
    "b": "break",
    "c": "continue",
    "s": "step",
    "n": "next",
    "si": "stepi",
    "p": "print",
    "x": "memory",
    "l": "list",
    "bt": "where",
    "h": "help",
    "?": "help",
    "q": "quit",
    "exit": "quit",
}


class Session:
    """Takes commands as text, and answers with text."""

    def __init__(self, debugger: Debugger) -> None:
        self.over = False
        self._debugger = debugger
        self._commands: dict[str, Callable[..., str]] = {
            name.removeprefix("do_"): getattr(self, name)
            for name in vars(Session)
            if name.startswith("do_")
        }

    def execute(self, line: str) -> str:
        """Raises `InputError` for a mistake, which changes nothing."""
        if not (words := line.partition("#")[0].split()):
            return ""
        command = self._command(words[0])
        try:
            inspect.signature(command).bind(*words[1:])
        except TypeError:
            raise InputError(f"usage: {_help(command)[0]}") from None
        return command(*words[1:])

    def _command(self, name: str) -> Callable[..., str]:
        if command := self._commands.get(_SHORT.get(name, name)):
            return command
        raise InputError(f"no command '{name}' (help lists them){suggestion(name, self._commands)}")

    def _repeat(self, move: Callable[[], Pause], count: str, going_on: Iterable[str]) -> str:
        for _ in range(_number(count)):
            if (pause := move()).reason not in going_on:
                break
        return self._paused(pause)

    def _paused(self, pause: Pause) -> str:
        return f"{pause.message}\n{views.position(self._debugger)}".lstrip()

    def do_break(self, where: str, which: str | None = None) -> str:
        """break WHERE | cycle N | alarm [NAME]
        pause at FILE.py:LINE, a routine, a label or an address; a cycle; or alarms and restarts"""
        if where == "alarm":
            return str(self._debugger.break_on_alarm(which))
        if (where == "cycle") != (which is not None):
            raise InputError(f"usage: {_help(self.do_break)[0]}")
        if which is not None:
            return str(self._debugger.break_at_cycle(_number(which, least=0)))
        return str(self._debugger.break_at(where))

    def do_watch(self, name: str) -> str:
        """watch VARIABLE
        pause when a variable or an erasable word has changed"""
        return str(self._debugger.watch(name))

    def do_points(self) -> str:
        """points
        list the breakpoints and watches"""
        return "\n".join(map(str, self._debugger.points)) or "there are none"

    def do_delete(self, number: str | None = None) -> str:
        """delete [NUMBER]
        remove one point, or all"""
        for each in [_number(number)] if number else self._debugger.points:
            self._debugger.delete(each)
        return ""

    def do_continue(self, count: str = "1") -> str:
        """continue [N]
        run to the next point, or the Nth, or the end"""
        return self._repeat(self._debugger.run, count, ("breakpoint", "watch", "alarm"))

    def do_step(self, count: str = "1") -> str:
        """step [N]
        run Python lines, into calls; on a bare rope, instructions"""
        if not self._debugger._symbols.routines:
            return self.do_stepi(count)
        return self._repeat(self._debugger.step_line, count, ("step",))

    def do_next(self, count: str = "1") -> str:
        """next [N]
        run Python lines, over calls"""
        return self._repeat(lambda: self._debugger.step_line(over=True), count, ("step",))

    def do_stepi(self, count: str = "1") -> str:
        """stepi [N]
        run instructions"""
        return self._paused(self._debugger.step(_number(count)))

    def do_finish(self) -> str:
        """finish
        run until this routine has returned"""
        return self._paused(self._debugger.finish())

    def do_back(self, count: str = "1") -> str:
        """back [N]
        undo instructions"""
        return self._paused(self._debugger.back(_number(count)))

    def do_previous(self, count: str = "1") -> str:
        """previous [N]
        go back by Python lines, over calls"""
        return self._repeat(lambda: self._debugger.back_line(over=True), count, ("step",))

    def do_reverse(self, count: str = "1") -> str:
        """reverse [N]
        go back to the last point that was hit, or the Nth last, or the start"""
        return self._repeat(self._debugger.run_back, count, ("breakpoint", "watch", "alarm"))

    def do_print(self, name: str, *more: str) -> str:
        """print VARIABLE…
        show variables or whole records, in their units and in octal"""
        return "\n".join(views.variable(self._debugger, each) for each in (name, *more))

    def do_locals(self, depth: str = "0") -> str:
        """locals [DEPTH]
        show the locals of this routine, or of a caller as `where` numbers them"""
        return views.local_variables(self._debugger, _number(depth, least=0))

    def do_where(self) -> str:
        """where
        show the time, the line, the next instruction and the calling routines"""
        return views.where(self._debugger)

    def do_list(self, where: str | None = None) -> str:
        """list [WHERE]
        show the Python source"""
        return views.source(self._debugger, where)

    def do_disassemble(self, where: str | None = None, count: str = "10") -> str:
        """disassemble [WHERE [N]]
        show instructions"""
        return views.disassembly(self._debugger, where, _number(count))

    def do_registers(self) -> str:
        """registers
        show the registers in octal"""
        return views.registers(self._debugger)

    def do_memory(self, address: str, count: str = "1") -> str:
        """memory ADDRESS [N]
        show erasable words in octal and in decimal"""
        return views.memory(self._debugger, address, _number(count))

    def do_help(self, name: str | None = None) -> str:
        """help [COMMAND]
        show this; counts and cycles are in decimal, and addresses in octal"""
        short = {getattr(self, f"do_{full}"): f" ({it})" for it, full in reversed(_SHORT.items())}
        commands = [self._command(name)] if name else self._commands.values()
        return "\n".join(
            f"{_help(each)[0]}{short.get(each, '')}\n    {_help(each)[1]}" for each in commands
        )

    def do_quit(self) -> str:
        """quit
        leave"""
        self.over = True
        return ""


def converse(debugger: Debugger, commands: Iterable[str] | None = None) -> int:
    """Obey commands, or else standard input, to the end; return the mistakes of a script."""
    at_terminal = commands is None and sys.stdin.isatty()
    session, mistakes = Session(debugger), 0
    if at_terminal:
        print(inert(f"Type help for the commands.\n{views.position(debugger)}"))
    for line in _typed() if at_terminal else sys.stdin if commands is None else commands:
        if not at_terminal and line.strip():
            print(_PROMPT + inert(line.strip()), flush=True)
        try:
            if answer := session.execute(line):
                print(inert(answer), flush=True)
        except InputError as error:
            print(f"error: {inert(error)}", file=sys.stderr, flush=True)
            mistakes += not at_terminal
        except KeyboardInterrupt:
            if not at_terminal:
                raise
        if session.over:
            break
    return mistakes


def _typed() -> Iterator[str]:
    """Lines from the terminal, with editing and history; an empty one repeats the last."""
    from prompt_toolkit import PromptSession

    terminal: PromptSession[str] = PromptSession(_PROMPT)
    line = ""
    with contextlib.suppress(EOFError):
        while True:
            try:
                line = terminal.prompt().strip() or line
            except KeyboardInterrupt:
                continue
            yield line


def _help(command: Callable[..., str]) -> list[str]:
    return (inspect.getdoc(command) or "\n").split("\n")


def _number(text: str, least: int = 1) -> int:
    with contextlib.suppress(ValueError):
        if (number := int(text.replace(",", ""))) >= least:
            return number
    raise InputError(f"'{text}' is not a whole number from {least} up")
