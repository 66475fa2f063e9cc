"""`midcourse exec` on an ELF file."""

import gzip
import json
import struct
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).parents[1] / "hw_model" / "riscv" / "programs"
ORBIT = PROGRAMS / "c-orbit.elf"


def patched(*instructions):
    """c-orbit, with other instructions at its start."""
    data, code = ORBIT.read_bytes(), struct.pack(f"<{len(instructions)}I", *instructions)
    Path("patched.elf").write_bytes(data[:0x1000] + code + data[0x1000 + len(code) :])
    return "patched.elf"


def test_the_trace_is_the_hardwares_file(midcourse):
    elf, irq = PROGRAMS / "interrupts-14.elf", PROGRAMS / "interrupts-14.irq.csv"
    Path("irq.csv").write_text(irq.read_text().replace(",", ";"), "utf-8-sig", newline="\r\n")
    midcourse("exec", elf, "--cycles", 100_000, "--irq", "irq.csv", "--trace", "trace.csv")
    recorded = gzip.decompress(elf.with_suffix(".csv.gz").read_bytes())
    assert Path("trace.csv").read_text().split() == recorded.decode().split()


def test_it_prints_the_uart_and_the_counts(midcourse):
    run = json.loads(midcourse("exec", ORBIT, "--cycles", 10**9, "--computer", "hazard3", "--json"))
    assert run["uart"].split() == ["0f3e230d", "053a6393", "0169cd16"]
    assert (run["cycles"], run["instructions"], run["exit_code"]) == (7671, 7007, 0x5555)


def test_firmware_that_never_ends_is_told_where_it_is(midcourse):
    said = midcourse("exec", patched(0x6F), "--cycles", 1000)
    assert "has not ended: it is running at 0x80000000 (_start" in said


def test_a_wild_jump_fails_and_keeps_its_trace(midcourse):
    said = midcourse("exec", patched(0x67), "--cycles", 1000, "--trace", "t.csv", status=1)
    assert "outside its memory, after a jump at 0x80000000 (_start" in said
    assert Path("t.csv").read_text().split()[-1] == "5,00000000,0,0,0,1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([ORBIT], "--cycles N"),
        (["empty.elf", "--cycles", 1], "empty.elf is not an ELF file"),
        (["missing.elf", "--cycles", 1], "cannot read missing.elf"),
        ([ORBIT, "--cycles", 1, "--keys", "1:V"], "need a rope"),
        ([ORBIT, "--cycles", 1, "--irq", "irq.csv"], "'5,2' is not a cycle and a level"),
        ([ORBIT, "--cycles", 1, "--irq", "irq.csv", "--trace", "irq.csv"], "is an input"),
    ],
)
def test_bad_input_is_refused(midcourse, arguments, message):
    Path("empty.elf").touch()
    Path("irq.csv").write_text("cycle,level\n5,2\n")
    assert message in midcourse("exec", *arguments, status=2)
