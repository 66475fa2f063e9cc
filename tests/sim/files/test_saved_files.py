"""Scenarios, profiles and lists as people save them."""

import math
import re

import pytest

import sim
from hw_model.errors import InputError
from sim import truth
from sim.scenario import load_profile, load_scenario

PLAN = [(2160, "moon", "Antares"), (4500, "earth", "Rigil Kentaurus")]
CLEAN = "at_h,body,star,note\n0.6,moon,Antares,5° off\n1.25,earth,Rigil Kentaurus,\n"
SAVED = {
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "capitals": CLEAN.upper(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "a title": "Plan B, with one star a body,,,\n,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "spaces": CLEAN.replace(",", " , "),
    "comments": "# at_h,body\n" + CLEAN + '# 2,moon,"Vega\n',
    "numpy's header": "# " + CLEAN,
    "quoted commas": 'Time (hours),Body,Star\n"0,6",Moon,antares\n"1,25",EARTH,rigil kent',
    "thousands": "#;at [s];body;star\n1;2.160,0;moon;Antares\n2;4.500;earth;Rigil Kentaurus",
    "dates": "date,body,star\n14.03.2027 06:36,moon,Antares\n2027-073T07:15,earth,Rigil Kent",
    "another scale": "Date (TAI);body;star\n14 Mar 2027 6:36:37 AM;moon;Antares\n"
    "3/14/2027 07:15:37;earth;Alpha Centauri",
}


def plan(name):
    changes = {"sightings": name, "mission.epoch": "2027-03-14T06:00 UTC", "mission.start_s": 0}
    sightings = load_scenario("moon", changes).sightings
    return [(round(each.at_s, 3), each.body, each.star) for each in sightings]


@pytest.mark.parametrize("how", SAVED)
def test_a_list_gives_the_clean_files_plan(write, how):
    assert plan(write("plan.csv", SAVED[how])) == PLAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_in_any_encoding(write, encoding):
    assert plan(write("plan.csv", CLEAN, encoding)) == PLAN
    assert load_profile(write("wide.toml", "# 5 µs\r\nWord_Bits = 24", encoding)).word_bits == 24


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("at_s;body;star\n2.160;moon;Vega", "decimals or thousands (plan.csv, line 2, at_s)"),
        ('at_s,body,star\n"2,160",moon,Vega\n1.5,moon,Vega', "write 2,1600 or 2160"),
        ("at_h,body,star\n0,6,moon,Vega", "'Vega' is under no heading (plan.csv, line 2)"),
        ("at_h,body,star\n#DIV/0!,moon,Vega", "'#DIV/0!' is not a number"),
        ("at_h,body,star\n9e999,moon,Vega", "9e999 is too large a number (plan.csv, line 2, at_h)"),
        ("time,body,star\n1,moon,Vega", "unknown column 'time' (plan.csv, line 1)"),
        ("at_h,body,star,type\n1,moon,Vega,star-body", "unknown column 'type'"),
        ("at_h,time_h,body\n1,2,moon", "two columns for at_h"),
        ("date,body,star\n03/04/2027,moon,Vega", "ambiguous (plan.csv, line 2, date)"),
        ("date,body,star\n2027-03-13,moon,Vega", "before the start"),
        ("0.6,moon,Vega\n", "no header"),
        ('at_h,body,star,note\n1,moon,Vega,"a\n2,moon,Vega,b\n', "close its quotes"),
        ("Plan\n\nat_h,body,star\n\n1,moon,Polux", "(plan.csv, line 5, star); did you mean Pollux"),
        (b"at_h,body,star\n1,moon,\xc2\xe5\xe3\xe0", "save the file as UTF-8"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_line(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(write("plan.csv", text))


def test_another_code_page_does_no_harm_in_a_comment_and_is_refused_in_a_value(write):
    head, russian = b'extends = "moon"\n', b"\xcb\xf3\xed\xe0"
    assert load_scenario(write("a.toml", head + b"# " + russian)).name == "a"
    with pytest.raises(InputError, match="save the file as UTF-8"):
        load_scenario(write("a.toml", head + b'description = "%s"' % russian))
    assert load_scenario(write("a.toml", head + 'name = "Ëóíà"'.encode())).name == "Ëóíà"


def test_keys_in_any_case_still_override_those_that_they_extend(write):
    text = """
    Extends = "MOON"
    Sightings = [{ At_H = 1, KIND = "Star-Landmark", Body = "Moon", Star = "vega", Landmark = "TYCHO" }]
    Landmarks.Tycho = { Body = "moon", Latitude_Deg = -43, Longitude_Deg = -11 }
    [Errors.Sextant]
    Horizon_KM = { Moon = 3 }
    """  # noqa: E501
    scenario = load_scenario(write("mine.toml", text), {"ERRORS.Scale": 2})
    assert scenario.errors.sextant.horizon_km == {"earth": 1.6, "moon": 3}
    assert (scenario.sightings[0].landmark, scenario.errors.scale) == ("Tycho", 2)


def test_a_setting_reaches_into_a_list_that_was_read(write):
    write("data/plan.csv", CLEAN)
    name = write("data/mine.toml", 'extends = "moon"\nsightings = "plan.csv"')
    assert load_scenario(name, {"sightings[1].star": "Vega"}).sightings[1].star == "Vega"
    with pytest.raises(InputError, match=re.escape("(--set, sightings[1].star)")):
        load_scenario(name, {"sightings[1].star": "Vague"})


def test_own_stars_follow_the_built_in_or_replace_their_namesakes(write):
    write("stars.csv", "Name;RA (°);Dec (°)\nNavi;90;60\nvega;0;\u221290\n")
    stars = load_scenario("moon", {"stars": "stars.csv"}).catalogue
    assert [star.name for star in stars] == [*(star.name for star in truth.STARS), "Navi"]
    assert stars[-1].direction == pytest.approx([0, 0.5, math.sqrt(3) / 2])
    assert stars[4].direction == pytest.approx([0, 0, -1])


def test_a_listed_star_is_flown_like_a_built_in_one(write):
    write("stars.csv", "name,ra_deg,dec_deg\nGuide,344.412694,-29.622236")

    def flown(star, **changes):
        changes |= {"sightings": [{"at_h": 0.9, "body": "earth", "star": star}], "burns": []}
        return sim.fly(
            "moon", 0, "float", settings=changes | {"mission.arrival_h": 1, "errors.scale": 0}
        )

    own, built_in = flown("guide", stars="stars.csv"), flown("Fomalhaut")
    assert (own.sightings, own.sigma_km) == (1, built_in.sigma_km)
