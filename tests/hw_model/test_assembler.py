"""Expected words are worked by hand from the Block II instruction set."""

import contextlib
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_model.assembler import OutOfMemoryError, assemble, disassemble, disassemble_rope
from hw_model.errors import InputError
from hw_model.profile import Profile

BOOT = ".fixed boot at 0o4000\n"


def words(source, word_bits=15, section="boot"):
    assembly = assemble(BOOT + source, Profile(word_bits=word_bits))
    return [assembly.rope.word(at) for at in assembly.sections[section].addresses]


def filler(count):
    return f".word {','.join('0' * count)}\n"


def operand_of(assembly, label):
    return assembly.rope.word(assembly.symbols[label]) & 0o7777


ENCODINGS = """
TC 0o4321=04321      CCS 0o100=10100       TCF 0o2000=12000      DAS 0o100=20101
LXCH 0o100=22100     INCR 0o100=24100      ADS 0o100=26100       CA 0o7777=37777
CS 0o100=40100       INDEX 0o100=50100     DXCH 0o100=52101      TS 0o1777=55777
XCH 0o100=56100      AD 0o100=60100        MASK 0o100=70100      RESUME=50017
RELINT=3             INHINT=4              EXTEND=6              READ 0o15=6,15
WRITE 0o10=6,1010    RAND L=6,2001         WAND 0o13=6,3013      ROR Q=6,4002
WOR 0o777=6,5777     RXOR 7=6,6007         EDRUPT 0=6,7000       DV 0o100=6,10100
BZF 0o4000=6,14000   MSU 0o100=6,20100     QXCH 0o100=6,22100    AUG 0o100=6,24100
DIM 0o100=6,26100    DCA 0o4000=6,34001    DCS 0o100=6,40101     SU 0o100=6,60100
BZMF 0o2000=6,62000  MP 0o4000=6,74000     RETURN=2              NOOP=14001
COM=40000            DCOM=6,40001          DOUBLE=60000          DDOUBL=20001
SQUARE=6,70000       ZL=22007              ZQ=6,22007            OVSK=54000
TCAA=54005           DTCB=52006            DTCF=52005            XLQ=1
"""


@pytest.mark.parametrize(
    "case", [each.strip() for each in ENCODINGS.replace("\n", "  ").split("  ") if each.strip()]
)
def test_every_instruction_has_its_code_at_any_word_length(case):
    statement, octal = case.split("=")
    expected = [int(word, 8) for word in octal.split(",")]
    assert words(statement) == words(statement, word_bits=32) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("INDEX L\nDCA 0o100", [6, 0o50001, 0o30101]),
        ("INDEX L\nINDEX 0o4000\nMP 0", [6, 0o50001, 0o54000, 0o70000]),
        ("EXTEND\nINDEX L\nDCA 0o100", [6, 0o50001, 0o30101]),
        ("EXTEND\nMP L\nMP L", [6, 0o70001, 6, 0o70001]),
        ("CCS A\nTCF 0o4000\nMP L", [0o10000, 0o14000, 6, 0o70001]),
        ("INDEX L\nTCF 0", [0o50001, 0o10000]),
        ("here: INDEX L\nBZF here", [6, 0o50001, 0o14000]),
        ("INDEX $\nBZF $", [6, 0o54001, 0o14002]),
    ],
)
def test_extend_goes_before_the_index(source, expected):
    assert words(source) == expected


def test_expressions():
    source = ".word 1+2*3, (1+2)*3, 1<<2+1, 0o17-0x3, 7-2-1, N, 9/2|8, 0o77>>1&6, WORD_BITS, b-a\n"
    source += "a: N = M*2\nM = 21\n.word 0\nb:"
    assert words(source) == [7, 9, 8, 12, 4, 42, 12, 6, 15, 1, 0]


def test_words_are_ones_complement_at_the_profiles_width():
    assert words(".word -1, -0, 16383, -16383, 0o40000") == [
        *(0o77776, 0o77777, 0o37777, 0o40000, 0o40000)
    ]
    assert words(".word -1, -0, 20000", word_bits=24) == [0xFFFFFE, 0xFFFFFF, 20000]


def test_local_labels_belong_to_the_last_global_one():
    source = "f: TCF .end\n.end: TCF g.end\ng: TCF .end\n.end: TCF f.end"
    assert words(source) == [0o14001, 0o14003, 0o14003, 0o14001]


def test_variables_avoid_the_watchman_and_switched_ones_use_the_window():
    source = ".space a, 4\n.space b, 3\n.space c, 1\n.space far, 2, 5\n"
    assembly = assemble(source)
    assert assembly.symbols == {"a": 0o61, "b": 0o70, "c": 0o73, "far": 0o2400}
    assert assembly.erasable_words == 10
    assert words(f"{source}CA far+1\n.word ebank(far)") == [0o31401, 0o2400]


def test_banks_and_superbanks():
    source = (
        ".word bank(t), superbank(t), t, bb(t, 3), bank(c), superbank(c), c, bb(c2, v), bank(f)\n"
        f"f:\n.table top\nt: .word 1\n.banked one\nc: {filler(1000)}.banked two\nc2: {filler(900)}"
        ".space v, 1, 6"
    )
    assert words(source) == [0o66000, 0o100, 0o2000, 0o66003, 0, 0, 0o2000, 0o2006, 0o4000]


def test_a_long_table_spans_the_top_banks_and_offsets_follow_it():
    source = f".word physical(t), t+1500, bank(t+1500)\n.table long\nt: {filler(2000)}"
    assert words(source, word_bits=20) == [34 * 1024, 0o2000 + 476, 0o66000]


def test_code_stays_below_the_superbank():
    source = "".join(f".banked s{n}\n{filler(1024)}" for n in range(30))
    banks = {each.addresses.start // 1024 for each in assemble(source).sections.values()}
    assert banks == set(range(32)) - {2, 3}
    with pytest.raises(OutOfMemoryError, match="30,721 words are needed and 30,720 are available"):
        assemble(source + ".banked last\nRETURN")


def test_literals_are_pooled_by_bank_and_fixed_fixed_ones_are_shared():
    assembly = assemble(
        f"{BOOT}f: CA =7\n"
        f".banked a\na1: CA =3+4\na2: CA =-9\nEXTEND\na3: DCA =1,-2\n{filler(900)}"
        ".banked b\nb1: CS =-9\n"
        f".banked c\nc1: AD =-9\n{filler(800)}"
    )
    assert operand_of(assembly, "f") == operand_of(assembly, "a1") == 0o4001
    assert operand_of(assembly, "a2") == operand_of(assembly, "b1") == 0o2000 + 904
    assert operand_of(assembly, "a3") == 0o2000 + 906
    assert assembly.rope.banks[0][904:907] == (0o77766, 1, 0o77775)
    assert assembly.rope.banks[1][operand_of(assembly, "c1") - 0o2000] == 0o77766
    assert assembly.fixed_words == 2 + 907 + 1 + 802


def test_a_literal_may_name_a_label_that_is_placed_later():
    assembly = assemble(f"{BOOT}f: CA =bank(t)\n.table top\nt: .word 0")
    assert assembly.rope.word(operand_of(assembly, "f")) == 0o66000


def test_words_know_their_section_and_location():
    assembly = assemble(f"{BOOT}INHINT\n.loc a.py:3; x\nMP L\n.banked b\nRETURN")
    assert assembly.location_at == {0o4001: "a.py:3; x", 0o4002: "a.py:3; x"}
    assert assembly.section_at == {0o4000: "boot", 0o4001: "boot", 0o4002: "boot", 0: "b"}
    assert 0o4003 in assembly.rope.bad_parity


def test_listing_and_disassembly_show_bank_address_and_word():
    assembly = assemble(f"{BOOT}go: MP =5 ; five\n")
    assert assembly.listing.splitlines()[1:] == [
        "     2  02,4000 00006  go: MP =5 ; five",
        "        02,4001 74002",
        "        02,4002 00005  ; literal",
    ]
    assert disassemble_rope(assembly.rope).splitlines() == [
        "02,4000 00006  EXTEND",
        "02,4001 74002  MP 0o4002",
        "02,4002 00005  TC Z",
    ]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("CAF =5", "CAF is not an instruction; did you mean CA"),
        ("count: CA cuont", "cuont is not defined; did you mean count"),
        ("CA =missing", "missing is not defined"),
        ("x: TS x", "TS takes an erasable address, not a fixed one"),
        ("TS =1", "TS takes an erasable address, not a literal"),
        ("TCF L", "TCF takes a fixed address"),
        ("READ 0o1000", "READ takes a channel"),
        ("DXCH 0o1777", "DXCH takes an erasable address"),
        ("INDEX BRUPT", "RESUME"),
        ("DCA =1", "two words"),
        ("CA", "CA takes an address"),
        ("RETURN 1", "takes no operand"),
        (".word 16384", "does not fit a word of 15 bits"),
        (".word -16384", "does not fit"),
        (".word 017", "write 15 or 0o17"),
        (".word (1", r"'\)' is missing"),
        (".word 1 2", "unexpected '2'"),
        (".word 1/0", "by zero"),
        (".word bank(L)", "take a label in fixed memory"),
        ("X = X+1", "in terms of itself"),
        ("a:\na:", "already defined on line 2"),
        ("Q: RETURN", "predefined"),
        ("EXTEND\nCA L", "cannot follow EXTEND"),
        ("INDEX L\nx: MP 0", "would miss the EXTEND"),
        ("CCS A\nMP L", "CCS would skip into it"),
        (".space x, 2, 8", "the bank must be"),
        (".space x, 256, 3\nDCA x+255", "runs out of its symbol's bank"),
        ("COM\n.fixed other at 0o4000\nCOM\n", "overlap"),
        (".banked a\nf: RETURN\n.banked b\nTC f", "another switched bank"),
        (".table t\nt: .word 1\n.banked b\nINDEX L\nCA t", "another switched bank"),
    ],
)
def test_errors_name_the_line(source, message):
    line = 3 if message == "overlap" else source.count("\n") + 2
    with pytest.raises(InputError, match=rf"^prog.agc:{line}: .*{message}"):
        assemble(BOOT + source, name="prog.agc")


def test_an_error_in_compiled_code_names_its_origin():
    with pytest.raises(InputError, match=r"from filter.py:12"):
        assemble(f"{BOOT}.loc filter.py:12\nTCF A")


@pytest.mark.parametrize(
    ("source", "profile", "expected"),
    [
        (f".banked s\n.loc f:1\nCA =1\n{filler(1023)}", {}, ("bank", 1025, 1024)),
        (f".fixed s\n.loc f:1\n{filler(2049)}", {}, ("fixed-fixed", 2049, 2048)),
        (f".table s\n.loc f:1\n{filler(5000)}", {"fixed_words": 4096}, ("fixed", 5000, 4096)),
        (".space a, 200, 3\n.loc f:1\n.space s, 100, 3", {}, ("erasable", 300, 256)),
        (".loc f:1\n.space s, 5, 3", {"erasable_words": 768}, ("erasable", 5, 0)),
        (".space a, 6\n.loc f:1\n.space s, 713", {}, ("erasable", 719, 718)),
    ],
    ids=["bank", "fixed-fixed", "fixed", "switched", "absent", "unswitched"],
)
def test_running_out_of_memory_says_by_how_much_and_where(source, profile, expected):
    with pytest.raises(OutOfMemoryError, match=r"s \(f:1\)") as caught:
        assemble(source, Profile(**profile))
    error = pickle.loads(pickle.dumps(caught.value))  # as it comes back from a worker process
    assert (error.memory, error.needed, error.available) == expected


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.integers(0, 0o77777) | st.sampled_from([6, 0o50001, 0o10000, 1 << 19])))
def test_disassembly_assembles_to_the_same_words(patterns):
    assert words("\n".join(disassemble(patterns)), word_bits=20) == patterns


@pytest.mark.parametrize("prefix", [[], [6]], ids=["basic", "extracode"])
def test_every_instruction_code_boundary_survives_a_round_trip(prefix):
    edges = [start + step for start in range(0, 1 << 15, 512) for step in (0, 1, 2, 0o17, 511)]
    patterns = [word for edge in edges for word in (*prefix, edge)]
    assert words("\n".join(disassemble(patterns))) == patterns


def test_disassembly_uses_names():
    assert disassemble([0o30101, 0o54001], extended=True, names={0o100: "r"}) == ["DCA r", "TS L"]


PIECES = "CA DCA INDEX CCS .word .space .table .banked x .y x: .y: = , ( ) $ - << bb 1 0o4000 at"


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from([*PIECES.split(), "\n", "\n"]) | st.text(max_size=2)).map(" ".join))
def test_any_text_assembles_or_is_refused_as_bad_input(text):
    with contextlib.suppress(InputError):
        assembly = assemble(BOOT + text)
        assert assembly.listing.count("\n") >= assembly.fixed_words
