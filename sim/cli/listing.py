"""`midcourse list`"""

from sim.cli import options, terminal
from sim.common.text import aligned


def list_(as_json: options.Json = False) -> None:
    """List the bundled scenarios.

    Example: midcourse list
    """
    from sim.inspection import list_scenarios

    described = list_scenarios()
    rows = [{"name": name, "description": text} for name, text in described.items()]
    terminal.show({"scenarios": rows}, aligned(list(described.items()), text_last=True), as_json)
