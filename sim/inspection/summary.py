"""The facts about a file, laid out for a reader."""

from collections.abc import Iterator, Mapping
from typing import Any

_ONLY_IN_JSON = "resolved", "unsupported"
_MOST_ITEMS = 10


def facts_summary(facts: Mapping[str, Any]) -> str:
    return "\n".join(_lines({key: facts[key] for key in facts if key not in _ONLY_IN_JSON}))


def _lines(facts: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    width = max(map(len, facts), default=0)
    for key, value in facts.items():
        if value in (None, "", [], {}):
            continue
        if isinstance(value, dict):
            yield indent + key
            yield from _lines(value, f"{indent}  ")
        elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
            for index, item in enumerate(value[:_MOST_ITEMS]):
                yield from _lines({f"{key}[{index}]": item}, indent)
            if len(value) > _MOST_ITEMS:
                yield f"{indent}and {len(value) - _MOST_ITEMS:,} more, which --json gives"
        else:
            yield f"{indent}{key:{width}}  {_shown(value)}"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)
