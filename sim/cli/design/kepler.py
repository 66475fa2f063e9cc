"""`midcourse design kepler`"""

from typing import Annotated

import typer

from sim.cli.design import options
from sim.cli.options import Json, Strict


def kepler(
    mu: options.Mu,
    r: Annotated[str, typer.Option("--r", metavar="X,Y,Z", help="The position, in km.")],
    v: Annotated[str, typer.Option("--v", metavar="X,Y,Z", help="The velocity, in km/s.")],
    time_s: Annotated[float, typer.Option(metavar="T", help="How much later; may be negative.")],
    as_json: Json = False,
    strict: Strict = False,
) -> None:
    """Give the state after a time, on any conic.

    Example: midcourse design kepler --mu 398600.4362 --r=6563,0,0 --v=0,11,0 --time-s=86400
    """
    state = options.numbers(r, "--r", "6563,0,0") + options.numbers(v, "--v", "0,11,0")
    from sim import truth
    from sim.design.summaries import vector_text
    from sim.results.designs import StateJson

    r_km, v_km_s = truth.kepler(mu, state, time_s).reshape(2, 3).tolist()
    summary = f"r  {vector_text(r_km, 'km')}\nv  {vector_text(v_km_s, 'km/s')}"
    options.show(StateJson(r_km=r_km, v_km_s=v_km_s), summary, as_json, strict)
