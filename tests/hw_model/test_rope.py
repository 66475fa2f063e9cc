"""Rope files."""

import contextlib
import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_model.errors import InputError
from hw_model.rope import Rope

TESTS = Path(__file__).parents[1]


def test_the_file_has_banks_2_and_3_first_and_odd_parity_last():
    data = Rope.from_words({0o4000: 0o30001, 0o4001: 0, 0: 3}).to_bytes()
    assert data[:6] == bytes.fromhex("6002 0001 0000")
    assert data[4096:4098] == bytes.fromhex("0007")


def test_a_reference_file_is_written_back_as_it_was():
    data = (TESTS / "hw_model/data/core-1.bin").read_bytes()
    assert Rope.from_bytes(data).to_bytes() == data


def test_a_file_may_stop_early_and_may_have_no_parity():
    rope = Rope.from_bytes(bytes.fromhex("6002 8006"))
    assert (rope.word(0o4001), rope.has_parity, rope.bad_parity) == (0o40003, False, frozenset())


def test_a_wide_rope_of_version_1_opens():
    rope = Rope.read(TESTS / "formats/rope-24-bit-v1.bin")
    assert (rope.word_bits, rope.word(0o4003)) == (24, 0o1234567)


@settings(deadline=None, max_examples=25)
@given(st.integers(15, 32), st.dictionaries(st.integers(0, 6143), st.integers(0, 2**32 - 1)))
def test_words_survive_the_file_at_any_length(bits, words):
    words = {address: word % 2**bits for address, word in words.items()} | {0o4000: 0}
    rope = Rope.from_words(words, bits)
    assert Rope.from_bytes(rope.to_bytes()) == rope


@pytest.mark.parametrize(
    ("data", "message"),
    [
        pytest.param(b"", "is empty", id="empty"),
        pytest.param(b"\x80\x00\x01", "odd length", id="odd"),
        pytest.param(bytes(90_000), "too large", id="large"),
        pytest.param(b"start: TCF start\n", "is text", id="source"),
        pytest.param(random.Random(0).randbytes(4096), "bad parity", id="noise"),
        pytest.param(b"MCROPE\r\n\x01", "cut short", id="header"),
        pytest.param(b"MCROPE\r\n\x02\x18", "version 2", id="version"),
        pytest.param(b"MCROPE\r\n\x01\x40", "64 bits", id="length"),
    ],
)
def test_a_file_that_is_no_rope_is_named_with_the_cause(tmp_path, data, message):
    (tmp_path / "odd.bin").write_bytes(data)
    with pytest.raises(InputError, match=f"odd.bin.*{message}"):
        Rope.read(tmp_path / "odd.bin")


def test_a_missing_file_or_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        Rope.read(tmp_path / "absent.bin")
    with pytest.raises(InputError, match="cannot write"):
        Rope.from_words({}).write(tmp_path / "absent" / "rope.bin")


@settings(deadline=None)
@given(st.sampled_from([b"", b"MCROPE\r\n\x01"]), st.binary(max_size=40))
def test_any_bytes_are_a_rope_or_bad_input(header, body):
    with contextlib.suppress(InputError):
        assert len(Rope.from_bytes(header + body).banks) == 4


def in_hardware_layout(rope):
    """Banks in order, and each word as its sign, its parity bit and its other 14 bits."""
    bits = (f"{word:015b}" for bank in rope.banks for word in bank)
    cells = (word[0] + str(1 - word.count("1") % 2) + word[1:] for word in bits)
    return b"".join(
        int(cell, 2).to_bytes(2) if at not in rope.bad_parity else bytes(2)
        for at, cell in enumerate(cells)
    )


@pytest.mark.parametrize("name", ["core-1", "rupts-2", "edges-1", "tctrap", "norupt", "watchman"])
def test_the_layout_of_the_hardware_is_recognised(name):
    rope = Rope.read(TESTS / f"hw_model/data/{name}.bin")
    assert Rope.from_bytes(in_hardware_layout(rope)) == rope


@pytest.mark.parametrize(
    "words", [{0: 0o30001, 1: 0o14000}, {0o4000: 0o14000, 0o4001: 0o20003, 0: 0o2}], ids=str
)
def test_a_small_rope_is_not_mistaken_for_the_other_layout(words):
    rope = Rope.from_words(words)
    assert Rope.from_bytes(rope.to_bytes()) == rope
