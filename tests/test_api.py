"""What docs/api.md promises is exactly what the modules export."""

import importlib
import re
from pathlib import Path

import pytest

from hw_model.board import Counter, Interrupt, Port
from hw_model.devices import wiring

DOCS = Path(__file__).parent.parent / "docs"
ROW = re.compile(r"^\| (?:`([\w.]+)` )?\| (`.*?) \|", re.MULTILINE)


def promised():
    """Names by module. A row without a module goes on with the one above."""
    names, module = {}, None
    for named, cell in ROW.findall((DOCS / "api.md").read_text("utf-8")):
        module = named or module
        names.setdefault(module, []).extend(re.findall(r"`(\w+)[^`]*`", cell))
    return names


@pytest.mark.parametrize(("name", "listed"), promised().items(), ids=list(promised()))
def test_a_public_module_exports_what_the_page_lists(name, listed):
    module = importlib.import_module(name)
    assert sorted(module.__all__) == sorted(listed)
    assert [each for each in listed if not hasattr(module, each)] == []


def test_the_examples_import_only_what_is_promised():
    names = promised()
    imports = re.compile(r"^from ((?:sim|flightsw|hw_model)[\w.]*) import (\w.*)$", re.MULTILINE)
    private = [
        (page.name, module, name)
        for page in DOCS.glob("*.md")
        for module, imported in imports.findall(page.read_text("utf-8"))
        for name in imported.split(", ")
        if name not in names.get(module, ()) and f"{module}.{name}" not in names
    ]
    assert private == []


def test_the_page_of_the_devices_names_every_wire():
    page = (DOCS / "devices.md").read_text("utf-8")
    kinds = Port | Counter | Interrupt
    wires = [name for name, wire in vars(wiring).items() if isinstance(wire, kinds)]
    assert [name for name in wires if f"`{name}`" not in page] == []
