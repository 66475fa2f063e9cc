"""`midcourse build`"""

from sim.cli import options, terminal


def build(
    scenario: options.ScenarioName,
    word_bits: options.WordBits = None,
    computer: options.Computer = None,
    settings: options.Settings = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Compile a scenario's flight program; with --out, save its rope, listing and memory map.

    Example: midcourse build moon --out build
    """
    chosen = options.chosen_scenario(scenario, settings, computer, word_bits)
    from sim.flight import building

    built = building.build(chosen, out=out, force=force)
    names = {"rope": building.ROPE, "listing": building.LISTING, "memory_map": building.MEMORY_MAP}
    paths = {key: out and str(out / name) for key, name in names.items()}
    sizes = {"fixed_words": built.fixed_words, "erasable_words": built.erasable_words}
    lines = (
        f"{built.fixed_words:,} of {chosen.computer.fixed_words:,} fixed words",
        f"{built.erasable_words:,} of {chosen.computer.erasable_words:,} erasable words",
        f"Saved {', '.join(map(str, paths.values()))}" if out else "Add --out DIR to save it.",
    )
    data = paths | sizes | {"word_bits": chosen.computer.word_bits}
    terminal.show_with_warnings(data, "\n".join(lines), building.warnings(chosen), as_json, strict)
