import pytest

from stockward.precautionary import ZONES
from stockward.report import vocabulary
from stockward.report.vocabulary import format_probability, format_quantity, format_ratio
from tests.core.report.samples import identity


@pytest.mark.parametrize(
    ("p", "english", "french"),
    [
        (0.0, "<1%", "<\u00a01\u00a0%"),
        (0.0099, "<1%", "<\u00a01\u00a0%"),
        (0.01, "1%", "1\u00a0%"),
        (0.923, "92%", "92\u00a0%"),
        (0.99, "99%", "99\u00a0%"),
        (0.996, ">99%", ">\u00a099\u00a0%"),
        (1.0, ">99%", ">\u00a099\u00a0%"),
        (None, "", ""),
        (float("nan"), "", ""),
    ],
)
def test_a_probability_never_claims_certainty(p, english, french):
    assert (format_probability(p, "en"), format_probability(p, "fr")) == (english, french)


@pytest.mark.parametrize(
    ("ratio", "written"),
    [(0.58, "0.58"), (1.0, "1.00"), (1.004, "1.004"), (0.9996, "0.9996"), (0.004, "0.004"),
     (0.0, "0.00"), (23.45, "23.4"), (None, "")],
)  # fmt: skip
def test_a_ratio_shows_its_side_of_the_reference_point(ratio, written):
    assert format_ratio(ratio) == written


def test_quantities_are_typeset():
    assert format_quantity(-1234.6, "fr") == "−1\u00a0235"
    assert format_quantity(2.5e-7, "fr") == "2,5×10⁻⁷"
    assert format_quantity(3e12) == "3×10¹²"
    assert format_quantity(-0.001, spec=".1f") == "0.0"
    assert format_quantity(float("-inf")) == "−∞"


@pytest.mark.parametrize("written", ["Quebec", "Québec", " QUÉBEC "])
def test_a_region_is_known_however_it_is_written(written):
    name = vocabulary.region_name(identity(region=written))
    assert (name.en, name.fr) == ("Quebec", "Québec")


def test_other_regions_keep_their_names():
    name = vocabulary.region_name(identity(region="North Sea", region_fr="Mer du Nord"))
    assert (name.en, name.fr) == ("North Sea", "Mer du Nord")


def test_every_zone_has_a_name():
    assert tuple(vocabulary.ZONE_NAMES) == ZONES


def test_the_stamp_says_all_that_a_copy_must_keep():
    assert vocabulary.stamp(identity(), "official", "en") == ""
    assert vocabulary.stamp(identity(data="simulated"), "illustrative", "en", failed=True) == (
        "Simulated data · Illustrative reference points · The assessment failed a check"
    )


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("The gradient is 6.0e-06.", "The gradient is 6.0×10⁻⁶."),
        ("(de -1,5e+10 à 0,0e+00)", "(de −1,5×10¹⁰ à 0,0)"),
        ('"1e-06" in run1e-06, 1e-06.csv or « 1e-06 »',) * 2,
    ],
)
def test_powers_of_ten_in_sentences_are_typeset_and_names_are_not(plain, typeset):
    assert vocabulary.with_powers_of_ten(plain) == typeset
