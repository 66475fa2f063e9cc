"""Reports as a reader meets them: in Chromium, with the network off."""

import json
import math

import numpy as np
import pytest
from plotly.graph_objects import Figure

from sim.analysis import covariance
from sim.campaign import load_campaign
from sim.pages.page import figure_page
from sim.report import write_report
from tests import browser as browsers
from tests.browser import LAPTOP, PHONE, visit

# What plotly has drawn, with its typed arrays as plain ones.
TRACES = """chart => chart._fullData.map(trace => ({
    name: trace.name,
    ...Object.fromEntries(["x", "y", "base"].map(key => [key, Array.from(trace[key] ?? [])])),
}))"""


@pytest.fixture
def read(browser, folders):
    """Opens a folder's report. Whatever the test then looks at, nothing may have gone wrong."""

    def opened(name, size=LAPTOP):
        visits.append(visit(browser, write_report(folders[name]), size))
        page, problems = visits[-1].__enter__()
        found.append(problems)
        assert page.locator(".chart").count() == page.locator(".chart:has(.main-svg)").count()
        assert page.evaluate("document.documentElement.scrollWidth") == size[0]
        assert not {"None", "nan", "NaN", "inf", "undefined"} & set(page.inner_text("body").split())
        return page

    visits, found = [], []
    yield opened
    for each in visits:
        each.__exit__(None, None, None)
    assert not any(found), found


def traces(page, title):
    chart = page.get_by_role("figure", name=title).first
    return {trace["name"]: trace for trace in chart.evaluate(TRACES)}


def result(folder):
    return json.loads((folder / "result.json").read_text())


def test_a_run_tells_its_verdict_first_and_draws_what_was_saved(read, folders):
    page, run = read("run"), result(folders["run"])
    assert page.inner_text("h1").startswith(f"Arrived {run['miss_km']:#.3g} km from the aim point")
    assert page.inner_text(".badge.good") == "Flown"

    path = traces(page, "About the Earth")
    assert (len(path["sighting"]["x"]), len(path["burn"]["x"])) == (2, 1)
    end_km = 1000 * math.hypot(path["true path"]["x"][-1], path["true path"]["y"][-1])
    assert end_km == pytest.approx(math.hypot(*run["truth"]["final_state"][:3]), rel=1e-5)

    errors = {
        axis: traces(page, f"Error in position, {axis}")
        for axis in ("radial", "along track", "across track")
    }
    parts_km = [chart[axis]["y"][-1] for axis, chart in errors.items()]
    assert math.hypot(*parts_km) == pytest.approx(run["knowledge_km"], rel=1e-5)
    bands_km = [chart["±3σ"]["y"] for chart in errors.values()]
    assert math.hypot(*(band[len(band) // 2 - 1] for band in bands_km)) == pytest.approx(
        3 * run["sigma_km"], rel=1e-5
    )
    assert traces(page, "Residuals").keys() == {"±3σ", "Earth", "Moon"}

    lanes = traces(page, "Jobs and tasks")["running"]["y"]
    for task in run["computer"]["tasks"]:
        assert lanes.count(task["name"]) == task["runs"]
    used = [trace for trace in traces(page, "Erasable memory").values() if trace["base"]]
    assert sum(sum(trace["y"]) for trace in used) == run["computer"]["erasable_words"]
    uses = {name.split()[0] for name in traces(page, "Fixed memory")}
    assert uses > {"program", "executive", "arithmetic", "tables"}


def test_a_run_in_trouble_names_the_late_task_the_fault_and_the_expectation(read, folders):
    page, run = read("troubled", PHONE), result(folders["troubled"])
    late = next(a["place"] for a in run["computer"]["alarms"] if a["name"] == "deadline_missed")
    assert page.inner_text(".badge.bad") == "Fell short"
    for words in (
        f"({run['first_late']} was late first)",
        "wrong-star",
        "it should be at most 1e-06",
    ):
        assert words in page.inner_text(".details")
    assert {late, run["first_late"]} <= set(traces(page, "Jobs and tasks")["late"]["y"])
    assert "deadline_missed" in page.locator(".card", has_text="Meaning").inner_text()


def test_a_failed_flight_leads_with_its_cause_and_its_name_stays_text(read, hostile):
    page = read("crashed")
    assert page.inner_text("h1").startswith("The spacecraft hit the surface of earth")
    assert "failure" in traces(page, "About the Earth")
    assert page.inner_text("#name") == hostile
    assert page.title().startswith(hostile)
    assert page.locator("body img").count() == 0


def test_a_flight_between_planets_is_drawn_in_au(read):
    page = read("heliocentric")
    path = traces(page, "About the Sun")["true path"]
    assert np.hypot(path["x"], path["y"])[[0, -1]] == pytest.approx([1.0, 1.55], abs=0.05)
    assert {"Sun", "Earth", "Mars"} <= set(page.locator(".annotation-text").all_text_contents())


def test_a_long_powered_flight_is_thinned_and_keeps_its_shape_and_its_worst_error(read, folders):
    page = read("spiral")
    assert "in an orbit 121 to 188 km above the Moon" in page.inner_text("h1")
    assert (folders["spiral"] / "report.html").stat().st_size < 7e6
    path = traces(page, "About the Earth")["true path"]
    steps_rad = np.diff(np.unwrap(np.arctan2(path["y"], path["x"])))
    assert steps_rad.sum() > 200 * math.tau
    assert abs(steps_rad).max() < 0.2
    errors = traces(page, "Error in position")
    assert np.hypot(errors["radial"]["y"], errors["along track"]["y"]).max() == pytest.approx(77)
    assert "46.30 d" in page.locator(".card", has_text="Phases").inner_text()


def test_ten_thousand_cases_fit_in_ten_megabytes_around_the_predicted_ellipse(read, folders):
    page, campaign = read("large"), load_campaign(folders["large"])
    assert (folders["large"] / "report.html").stat().st_size < 10e6
    assert page.inner_text("h1").startswith("All 10,000 flights arrived")
    across, side = traces(page, "B-plane"), traces(page, "From the side")
    assert across["flights"]["y"] == pytest.approx(campaign.column("miss_r_km"), rel=1e-6)

    # An ellipse reaches 3σ along each axis, and the three variances add up to the mean square miss.
    outer, inner = across["predicted 3σ"], side["predicted 1σ"]
    sigmas_km = max(outer["x"]) / 3, max(outer["y"]) / 3, max(inner["x"])
    assert math.hypot(*sigmas_km) == pytest.approx(covariance(campaign.scenario).miss_km, rel=1e-3)
    flown, predicted = (
        np.corrcoef(each["x"], each["y"])[0, 1] for each in (side["flights"], inner)
    )
    assert flown == pytest.approx(predicted, abs=0.3)
    (counts,) = traces(page, "Miss").values()
    assert sum(counts["y"]) == 2 * 10_000


def test_a_campaign_with_no_arrival_says_why_and_how_to_see_it_again(read):
    page = read("lost", PHONE)
    assert page.inner_text("h1") == "1 of 1 flight failed."
    assert "hit the surface of earth" in page.inner_text(".details")
    assert "midcourse run moon" in page.inner_text("table >> nth=0")


def test_a_sweep_draws_each_figure_against_its_key_and_marks_what_cannot_fly(read, folders):
    page = read("bits")
    wide, _, narrow = json.loads((folders["bits"] / "summary.json").read_text())["points"]
    assert page.inner_text("h1").startswith("2 of 3 points fly")
    assert "it must be 15 to 32" in page.inner_text(".details")
    charts = {
        "Miss": lambda point: point["miss_km"]["rms"],
        "Fuel": lambda point: point["delta_v_m_s"]["mean"],
        "Cycles": lambda point: point["computer"]["cycles_executed"],
        "Fixed memory": lambda point: point["computer"]["fixed_words"],
        "Erasable memory": lambda point: point["computer"]["erasable_words"],
    }
    for title, figure in charts.items():
        line, *_, failures = traces(page, title).values()
        assert (line["x"], failures["x"]) == ([12, 15, 20], [12])
        assert line["y"] == [None, figure(narrow), figure(wide)]


def test_a_grid_runs_along_its_numbers_with_a_line_for_each_other_value(read, hostile):
    page = read("grid", PHONE)
    assert [line["x"] for line in traces(page, "Fuel").values()] == [[0.5, 1, 2]] * 2
    legend = page.get_by_role("figure", name="Fuel: Δv").locator(".legendtext")
    assert legend.all_text_contents() == [f"name = {hostile}", "name = =1+1"]


def test_markup_in_a_value_stays_text_on_an_axis(read):
    ticks = read("names").get_by_role("figure", name="Miss").locator(".xtick")
    assert ticks.all_text_contents() == ["<b>bold</b>", "<a href='x'>link</a>", "=1+1"]


def test_any_figure_makes_a_page(browser, tmp_path, hostile):
    figure = Figure().add_contour(z=[[1, 2], [3, 5]], name="</script>")
    (tmp_path / "page.html").write_text(figure_page(figure, hostile, "In km/s."), "utf-8")
    with visit(browser, tmp_path / "page.html", PHONE) as (page, problems):
        assert (page.inner_text("h1"), page.inner_text(".caption")) == (hostile, "In km/s.")
        assert page.locator(".contourlevel").count()
    assert problems == []


def test_a_page_that_errs_or_reaches_for_another_file_is_caught(browser, tmp_path):
    page = tmp_path / "page.html"
    page.write_text("<body data-drawn><img src='other.png'><script>missing()</script>")
    with visit(browser, page) as (_, problems):
        assert any("missing is not defined" in problem for problem in problems)
        assert any(problem.endswith("other.png") for problem in problems)


def test_without_a_browser_the_command_says_so_and_in_ci_fails(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("MIDCOURSE_BROWSER", str(tmp_path / "absent"))
    monkeypatch.delenv("CI", raising=False)
    browsers.main()
    assert "will be skipped: no Chromium was found" in capsys.readouterr().err
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit, match="no Chromium was found"):
        browsers.main()
