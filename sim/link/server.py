"""The truth and the devices, flown by a board on the link."""

import contextlib
import dataclasses
from collections.abc import Callable
from pathlib import Path

from flightsw.downlink import Message
from hw_model.devices import wiring
from hw_model.errors import InputError, RunError
from sim.common import files
from sim.common.arrays import Whole
from sim.flight import Flight, Result
from sim.flight.saving import reserve
from sim.link.endpoints import Pty, Serial, Tcp
from sim.link.exported import ExportedPreparation
from sim.link.listener import Listener, listen_on
from sim.link.pacing import Pacer
from sim.link.packets import LinkError
from sim.link.peer import check_seconds
from sim.link.remote import RemoteBoard
from sim.results.folders import RUN
from sim.results.run import Lateness
from sim.scenario import ScenarioSource, Settings, load_scenario


class ServedResult(Result):
    """In lockstep, its JSON is that of the same flight in one process."""

    @property
    def lateness(self) -> Lateness | None:
        return self.realtime


def serve(
    scenario: ScenarioSource,
    place: Tcp | Serial | Pty,
    seed: Whole = 0,
    *,
    settings: Settings | None = None,
    realtime: float | None = None,
    timeout_s: float = 10.0,
    wait_s: float = 60.0,
    out: str | Path | None = None,
    force: bool = False,
    on_open: Callable[[Tcp | Serial | Pty], object] = lambda place: None,
    on_hello: Callable[[str], object] = lambda name: None,
) -> ServedResult:
    """Fly a scenario with the first board to say hello. A link that fails is a result too.

    The board has `wait_s` to come, and `timeout_s` for each answer. `realtime` is the seconds of
    flight to a second of the wall clock; without it the pair goes as fast as it can. `on_open`
    is told where a board can now call, and `on_hello` its name. The rest is as for `sim.fly`.
    """
    check_seconds("--timeout", timeout_s)
    check_seconds("--wait", wait_s)
    chosen = load_scenario(scenario, settings)
    if chosen.program.is_apollo:
        cause = "Apollo's rope needs its crew, who cannot reach a board over the link"
        raise InputError(f"{cause} (program.name); run it, or set program.name to 'moon'")
    exported = ExportedPreparation(chosen) if chosen.computer.processor == "hazard3" else None
    pacer = None if realtime is None else Pacer(realtime, chosen.computer.profile, timeout_s)
    board = RemoteBoard(timeout_s, pacer)
    flight = Flight(chosen, seed, board=board, preparation=exported)
    if out is not None:
        _reserve(Path(out), flight, force)
    rope = exported.program.identity if exported else flight.preparation.image.rope.to_bytes()
    _warm_up(flight)

    with contextlib.closing(listen_on(place)) as listener:
        on_open(listener.place)
        _fly(flight, board, listener, rope, (wait_s, timeout_s), on_hello)

    flown = _foreign_result(flight) if board.foreign else flight.result()
    fields = {each.name: getattr(flown, each.name) for each in dataclasses.fields(flown)}
    fields["realtime"] = pacer.lateness if pacer else None
    result = ServedResult(**fields)
    if out is not None:
        result.save(out, force=force)
    return result


def _reserve(folder: Path, flight: Flight, force: bool) -> None:
    """With a board the seed does not settle the result, so even the same run needs `force`."""
    reserve(flight, folder, force=force)
    if RUN.manifest_in(folder):
        files.reserve([], f"{folder} already holds a run", force=force)


def _warm_up(flight: Flight) -> None:
    """A first ever run compiles the truth, which must not be while a board is kept waiting."""
    mission = flight.scenario.mission
    flight.preparation.propagator.propagate(mission.initial_state, 0.0, 1.0)
    flight.world.ephemeris.state(mission.target, mission.centre, 0.0)


def _fly(
    flight: Flight,
    board: RemoteBoard,
    listener: Listener,
    rope: bytes,
    limits_s: tuple[float, float],
    on_hello: Callable[[str], object],
) -> None:
    peer = None
    try:
        peer, hello = listener.wait_for_board(*limits_s)
        on_hello(hello.name)
        board.welcome(peer, listener, flight.scenario.name, rope, flight.scenario.computer.profile)
        flight.run()
    except LinkError as error:
        _fail_at_the_start(flight, error)
    finally:
        if peer is not None:
            peer.end(flight.cycle, flight.failure if flight.ended else "it was stopped")


def _fail_at_the_start(flight: Flight, error: RunError) -> None:
    def fail(_: Flight) -> None:
        raise error

    flight.schedule(0.0, fail)
    flight.run()


def _foreign_result(flight: Flight) -> Result:
    """Another program's telemetry is not ours to decode, so its digits are kept as they came."""
    tapes = flight.devices.recorder.tapes
    digits = [Message(at, "recorder", {"digit": it}) for at, it in tapes[wiring.RECORDER.channel]]
    for tape in tapes.values():
        tape.clear()
    result = flight.result()
    return dataclasses.replace(
        result,
        image=None,
        program_digest=None,
        downlink=dataclasses.replace(result.downlink, records=digits, tasks=[]),
        computer=result.computer | {"fixed_words": 0, "erasable_words": 0, "tasks": []},
    )
