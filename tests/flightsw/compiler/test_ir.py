"""The IR by its text."""

import textwrap

import pytest

from flightsw.compiler import ir, load_for, lower_routine
from hw_model.profile import Profile


@pytest.fixture
def lowered(flight_code):
    """The text of `f`, without its source lines."""

    def lower(source):
        routine = flight_code(source)["f"]
        text = ir.text(lower_routine(routine, load_for(routine), Profile()).entries["routine"])
        return "".join(line for line in text.splitlines(True) if not line.startswith("  #"))

    return lower


def spelt(text):
    return textwrap.dedent(text).lstrip("\n")


def test_a_loop_over_a_range_needs_no_checks(lowered):
    text = lowered("""
        @routine
        def f(v: Integers) -> int:
            best = 0
            for i in range(3):
                if v[i] > best:
                    best = i * 2
            return best
    """)
    assert text == spelt("""
        function f(v: int[3]) -> (result: int) priority 1
          local best: int
          local i: int
        entry:
          best = 0
          %counter0: int = 0
          jump loop1
        loop1:
          poll
          i = %counter0
          %1: int = load v[i]
          if %1 > best then then2 else next3
        then2:
          best = multiply i, 2
          jump next3
        next3:
          %counter0 = advance %counter0, 1
          if %counter0 < 3 then loop1 else end4
        end4:
          result = best
          return
    """)


def test_a_field_is_read_before_a_later_call_can_change_it(lowered):
    text = lowered("""
        class Tally(Record):
            count: int
        tally = Tally()

        @routine
        def following() -> int:
            tally.count += 1
            return tally.count

        @routine
        def f() -> int:
            return tally.count - following()
    """)
    assert text == spelt("""
        function f() -> (result: int) priority 1
        entry:
          %0: int = tally.count
          %1: int = call following()
          result = subtract %0, %1
          return
    """)


def test_a_product_is_fixed_point_only_where_its_rounding_is_harmless(lowered):
    text = lowered("""
        Metres, Speed, Step = (Annotated[float, Format(scale)] for scale in (20, 10, 8))

        @routine
        def f(x: Metres, v: Speed, dt: Step) -> float:
            x += v * dt
            return x + v * dt
    """)
    assert text == spelt("""
        function f(x: fixed<20,2>, v: fixed<10,2>, dt: fixed<8,2>) -> (result: block<2>) priority 1
        entry:
          %0: fixed<18,2> = multiply v, dt
          x = add x, %0
          %1: block<2> = multiply v, dt
          result = add x, %1
          return
    """)


def test_a_local_takes_a_form_that_holds_all_its_values(lowered):
    text = lowered("""
        @routine
        def f(v: Annotated[Vector, Format(4)], c: bool) -> float:
            first = v[0]
            total = 0
            if c:
                total += first / 2
            return total
    """)
    assert text == spelt("""
        function f(v: fixed<4,2>[3], c: int) -> (result: block<2>) priority 1
          local first: fixed<4,2>
          local total: block<2>
        entry:
          first = (v from 0 as fixed<4,2>)
          total = 0
          if c != 0 then then1 else endif2
        then1:
          total = add total, (first as fixed<3,2>)
          jump endif2
        endif2:
          result = total
          return
    """)


def test_a_value_is_worked_out_once_unless_its_line_may_raise_an_alarm(lowered):
    text = lowered("""
        @routine
        def f(x: float, y: float) -> float:
            a = x * y + 1 / x
            return a - x * y + 1 / x
    """)
    assert text == spelt("""
        function f(x: block<2>, y: block<2>) -> (result: block<2>) priority 1
          local a: block<2>
        entry:
          %0: block<2> = multiply x, y
          %1: block<2> = divide 1, x
          a = add %0, %1
          %2: block<2> = subtract a, %0
          %3: block<2> = divide 1, x
          result = add %2, %3
          return
    """)


def test_what_a_loop_does_not_change_is_worked_out_before_it(lowered):
    text = lowered("""
        @routine
        def f(x: float, h: float, n: int) -> float:
            for _ in range(n):
                x += x * (h / 6)
                if x > 1:
                    x = 1 / h
            return x
    """)
    assert text == spelt("""
        function f(x: block<2>, h: block<2>, n: int) -> (result: block<2>) priority 1
        entry:
          %counter0: int = 0
          if 0 < n then before1 else end5
        before1:
          %1: block<2> = divide h, 6
          jump loop2
        loop2:
          poll
          %2: block<2> = multiply x, %1
          x = add x, %2
          if x > 1 then then3 else next4
        then3:
          x = divide 1, h
          jump next4
        next4:
          %counter0 = advance %counter0, 1
          if %counter0 < n then loop2 else end5
        end5:
          result = x
          return
    """)
