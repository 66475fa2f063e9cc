"""`midcourse list`"""

from sim.cli import options


def list_(as_json: options.Json = False) -> None:
    """List the bundled scenarios.

    Example: midcourse list
    """
    from sim.inspection import list_scenarios

    described = list_scenarios()
    if as_json:
        rows = [{"name": name, "description": text} for name, text in described.items()]
        options.print_json({"scenarios": rows})
        return
    width = max(map(len, described))
    for name, text in described.items():
        print(f"{name:{width}}  {text}".rstrip())
