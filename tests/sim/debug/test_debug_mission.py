import inspect

import numpy as np

from flightsw.navigation import filter as navigation_filter
from sim import Flight, fly
from sim.debug import Debugger

SEED = 3


def line_of_the_filter(text):
    lines, first = inspect.getsourcelines(navigation_filter.apply_correction.function)
    return f"filter.py:{first + next(n for n, each in enumerate(lines) if text in each)}"


def test_a_mission_that_is_stopped_and_stepped_back_ends_as_an_undisturbed_one():
    undisturbed = fly("moon", SEED)
    flight = Flight("moon", SEED)
    debugger = Debugger(flight)
    point = debugger.break_at(line_of_the_filter("estimate.position +="))
    for _ in range(2):
        assert debugger.run().points == (point,)

    # Before the update, the estimate is as near the truth as the filter last claimed to be.
    time_s, position = debugger.read("estimate.time").value, debugger.read("estimate.position")
    records = undisturbed.downlink.records
    second = [each.fields for each in records if each.name == "sighting"][1]
    assert abs(time_s - second["time"]) < 1e-3
    assert position.unit == "m"
    assert np.linalg.norm(position.value / 1000 - undisturbed.world.state_at(time_s)[:3]) < 100
    # With the correction, it is what the undisturbed flight sent to the ground next.
    sent = next(e.fields for e in records if e.name == "estimate" and e.fields["time"] > time_s - 1)
    correction = debugger.read("correction").value[:3]
    assert np.linalg.norm(correction) > 100
    np.testing.assert_allclose(position.value + correction, sent["position"], rtol=0, atol=4)

    computer = debugger.computer
    cycle, orders = computer.cycle, computer.orders_executed
    debugger.back(1000)
    assert computer.orders_executed == orders - 1000
    assert computer.cycle <= cycle - 1000
    assert debugger.run().points == (point,)
    assert computer.cycle == cycle

    debugger.delete(point)
    assert debugger.run().reason == "end"
    result = flight.result()
    assert result.failure is None
    assert result.to_json() | {"seconds": 0} == undisturbed.to_json() | {"seconds": 0}
    assert result.downlink.records == records
