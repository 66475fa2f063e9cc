"""`midcourse schema`"""

from sim.cli import options, terminal


def schema(_: options.Json = False) -> None:
    """Print the JSON Schema of scenarios, with which an editor completes and checks them.

    Example: midcourse schema > scenario.schema.json
    """
    from sim.scenario.json_schema import json_schema

    terminal.show(json_schema(), "", as_json=True)
