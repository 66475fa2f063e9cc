"""ICGEM files, as they are published and as they are damaged."""

import math

import pytest

from hw_model.errors import InputError
from sim import truth

HEAD = """The radius of this model is the reference radius.
begin_of_head =====
product_type gravity_field
earth_gravity_constant 0.3986004415D+15
radius 0.63781363E+07
max_degree 2
norm fully_normalized
key L M C S sigma_C sigma_S
end_of_head =====
"""
TERMS = """gfc 0 0 1.0d0 0.0d0 0 0
gfc 2 0 -0.484165D-03 0.0 1e-11 0
gfc 2 1 0 0 0 0
gfc 2 2 0.243938E-05 -0.140027E-05 0 0
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, degree=None):
        (tmp_path / "a.gfc").write_text(text)
        return truth.GravityField.read(tmp_path / "a.gfc", degree)

    return from_text


def test_a_field_brings_its_own_mu_unless_one_is_chosen(read):
    field = read(HEAD + TERMS)
    assert (field.radius_km, field.degree) == (pytest.approx(6378.1363), 2)
    assert field.zonals == pytest.approx([1.082626e-3])
    for chosen, mu in ({}, 398600.4415), ({"earth": 398603.2}, 398603.2):
        forces = truth.ForceModel("earth", gravity_fields={"earth": field}, mu_km3_s2=chosen)
        assert forces.bodies[0].mu_km3_s2 == pytest.approx(mu, abs=1e-6)


def test_unnormalised_terms_and_those_that_change(read):
    terms = "gfct 2 0 -1.082626e-3 0 0 0 20050101\ntrnd 2 0 1e-11 0 0 0\ngfc 2 2 1.5746e-6 0\n"
    field = read(HEAD.replace("fully_", "un") + terms)
    assert field.cosines[2].tolist() == pytest.approx([-4.84165e-4, 0, 1.5746e-6 * math.sqrt(2.4)])
    assert field.changes_in_time


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("end_of_head", "end", "not an ICGEM gravity field"),
        ("radius 0", "range 0", "has no radius"),
        ("0.63781363E+07", "6378,1363", "radius of a.gfc is '6378,1363'"),
        ("fully_normalized", "schmidt", "norm of a.gfc is 'schmidt'"),
        ("type gravity_field", "type topography", "it must be gravity_field"),
        ("-0.484165D-03", "-0,484165", "in a.gfc, line 11, .* is not a line like"),
        ("-0.484165D-03", "nan", "line 11"),
        ("-0.484165D-03", "-484.165", "coefficient above 0.1"),
        ("gfc 2 1", "gfc 2 3", "no degree 2, order 3"),
        ("gfc 2 1", "gfc 2 0", "line 12, degree 2, order 0 is given twice"),
        ("max_degree 2", "max_degree 3", "ends before degree 3"),
        ("gfc 2 2 0.243938E-05 -0.140027E-05 0 0\n", "gfc 2 2 0.2", "line 13"),
    ],
)
def test_a_malformed_file_is_refused(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read((HEAD + TERMS).replace(old, new))


def test_zeros_may_be_left_out_but_the_end_may_not(read, gravity_file):
    sparse = read(HEAD.replace("degree 2", "degree 4") + TERMS + "gfc 4 0 5.4e-7 0")
    assert sparse.zonals[1:] == pytest.approx([0, -1.62e-6])
    lines = gravity_file("earth", 12).read_text().splitlines()
    with pytest.raises(InputError, match="ends before degree 12"):
        read("\n".join(lines[:-5]))
    with pytest.raises(InputError, match="no term of degree 2, order 0"):
        read("\n".join(line for line in lines if line.split()[:3] != ["gfc", "2", "0"]))


def test_a_degree_too_high_and_another_bodys_field_are_refused(read):
    with pytest.raises(InputError, match=r"degree 3 is too high, as a\.gfc ends at 2"):
        read(HEAD + TERMS, 3)
    with pytest.raises(InputError, match="is not of moon"):
        truth.ForceModel("moon", gravity_fields={"moon": read(HEAD + TERMS)})
    long = HEAD.replace("degree 2", "degree 400") + "".join(f"gfc {n} 0 0 0\n" for n in range(401))
    assert read(long).degree == 100
    with pytest.raises(InputError, match="the highest that can be flown is 360"):
        read(long, 400)
