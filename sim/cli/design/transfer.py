"""`midcourse design transfer`"""

from typing import Annotated

import typer

from hw_model.errors import InputError
from sim.cli.design import options
from sim.cli.options import Json, Strict


def transfer(
    context: typer.Context,
    origin: options.Origin,
    target: options.Target,
    depart: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", callback=options.departure, help="Such as 2028-11-29T12:00; TDB."
        ),
    ] = None,
    days: Annotated[float | None, typer.Option(metavar="D", help="The time of flight.")] = None,
    window: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Choose both, for the slowest departure.")
    ] = None,
    revs: Annotated[int, typer.Option(metavar="N", help="Whole revolutions on the way.")] = 0,
    parking_km: options.Parking = 185.0,
    inclination_deg: options.Inclination = 28.5,
    altitude_km: options.Altitude = 500.0,
    arrival_inclination_deg: options.ArrivalInclination = 0.0,
    ephemeris: options.Ephemeris = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Design a flight from one planet to another; with --out, in the full force model.

    Example: midcourse design transfer earth mars --depart 1964-11-05T12:00 --days 310.4625

    Example: midcourse design transfer earth mars --window 2028 --out mars-2028.toml
    """
    from sim import design
    from sim.design.summaries import transfer_summary

    output = options.scenario_file(context, out, force, ephemeris)
    if window is None and depart is not None and days is not None:
        leg = design.transfer(origin, target, depart, days, revolutions=revs, ephemeris=ephemeris)
    elif window is not None and (depart, days, revs) == (None, None, 0):
        leg = design.window(origin, target, window, ephemeris=ephemeris)
    else:
        raise InputError("give --depart DATE and --days D, or else only --window YEAR")
    ends = design.Ends(parking_km, inclination_deg, altitude_km, arrival_inclination_deg)
    text = transfer_summary(leg.to_json())
    options.show_between_planets(leg, text, ends, ephemeris, output, as_json, strict)
