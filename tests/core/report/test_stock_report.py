import html
import re

import numpy as np
import pandas as pd
import pytest
from attrs import evolve

from stockward import Assessment, RedFlag, Result, Status, Table, Text
from stockward.figures import Figure, Guide, Line, Panel
from stockward.names import is_safe_name
from stockward.report.stock_report import report_figures
from stockward.report.table_view import view_table
from tests.core.report import samples
from tests.core.report.samples import assessment, full_assessment, identity, indicator, report


def words(page):
    body = re.sub(r"<style>.*?</style>", "", page, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def answer(page):
    return words(re.search(r'<section id="answer".*?</section>', page, re.S)[0])


def test_the_answer_comes_first_in_plain_words():
    page = report(full_assessment())
    for expected in (
        "In 2020, the stock was in the critical zone, with a probability of 92%.",
        "stood at 12,000 t. That is 0.60 times the limit reference point (LRP) of 20,000 t",
        "95% interval: 0.42 to 0.84",
        "fell by about 7% a year from 2016 to 2020",
        "1.25 times the removal reference",
        "Healthy <1%",
        "Red flags raised Predators. Above the threshold in 2020.",
    ):
        assert expected in answer(page)
    order = [page.index(mark) for mark in ('id="answer"', "<figure", 'id="step-', 'id="provenance')]
    assert order == sorted(order)
    assert "ab" * 32 in page


def test_french_throughout():
    page = report(full_assessment(), "fr")
    assert '<html lang="fr">' in page
    assert "zone critique, avec une probabilité de 92 %" in answer(page)
    assert "12 000 t, soit 0,60 fois" in answer(page)
    shown = words(page[: page.index('id="provenance"')])
    assert not re.search(r"\d\.\d|\b(the|of|and|year|LRP|USR|Catch|Gulf|Cod)\b", shown, re.I)


def test_without_a_usr_the_probability_is_that_of_being_above_the_lrp():
    said = answer(report(assessment(lrp=5_000.0, usr=None)))
    assert "above its limit reference point, with a probability of more than 99%" in said
    assert "cannot be told apart" in said


def test_without_uncertainty_there_is_no_probability():
    said = answer(report(assessment(uncertain=False)))
    assert "In 2020, the stock was in the critical zone." in said
    assert "no probability can be given" in said
    assert "probability of" not in said.lower()


def test_without_an_lrp_the_status_is_unknown_and_says_why():
    said = answer(report(assessment(lrp=None, usr=None)))
    assert "The status in 2020 is unknown. No LRP is given." in said
    assert "12,000 t" in said


def test_a_failed_run_has_a_report():
    failed = Assessment(
        stock=identity(), status=Status(), errors=('a.csv, line 3: "x" is not a number',)
    )
    assert report_figures(failed) == {}
    said = answer(report(failed))
    assert "could not be completed" in said
    assert 'a.csv, line 3: "x" is not a number' in said


def test_a_failed_check_is_in_the_answer_and_the_numbers_are_not():
    checks = [samples.check(False)]
    said = answer(report(assessment(lrp=None, usr=None, step={"checks": checks})))
    assert "Failed checks Survey . The largest gradient is 0.3. What to do: Fix a variance." in said
    assert "12,000" not in said


def test_an_advisory_check_is_in_the_answer_beside_the_status():
    said = answer(report(assessment(step={"checks": [samples.check(False, advisory=True)]})))
    assert "critical zone" in said
    assert "do not void the status" in said


def test_a_flag_that_was_not_judged_is_not_called_clear():
    flag = RedFlag(name="a", label="Ice", raised=None, message="no data")
    said = answer(report(assessment(red_flags=(flag,))))
    assert "could not be judged: Ice." in said
    assert "No red flag is raised" not in said


def test_simulated_and_illustrative_are_in_the_answer():
    said = answer(report(assessment(stock=identity(data="simulated"), basis="illustrative")))
    assert "Simulated data" in said
    assert "Illustrative reference points" in said
    assert not re.search("imulated|llustrative", words(report(assessment())))


def test_the_four_panels_are_in_order_with_their_references():
    figures = report_figures(full_assessment())
    assert list(figures) == [
        "figures/status",
        "figures/fishing-and-biomass",
        "figures/flag-predators",
        "survey/indicators",
    ]
    panels = figures["figures/status"].panels
    assert [str(panel.title) for panel in panels] == [
        "(A) Catch and TAC (t)",
        "(B) Spawning biomass (t)",
        "(C) Fishing mortality",
        "(D) Recruitment (t)",
    ]
    guides = [[(g.kind, g.y) for g in p.layers if isinstance(g, Guide)] for p in panels]
    assert guides == [[], [("lrp", 20_000), ("usr", 40_000)], [("threshold", 0.4)], []]
    assert [str(panel.title) for panel in figures["survey/indicators"].panels] == ["Condition (t)"]


def test_a_simple_stock_has_one_panel_and_no_repeats():
    (figure,) = report_figures(assessment()).values()
    assert len(figure.panels) == 1


def test_a_status_that_rests_on_the_catch_shows_it_once():
    (figure,) = report_figures(assessment(step={"indicators": {"c": indicator("catch")}})).values()
    assert len(figure.panels) == 1


def test_a_step_with_its_own_figures_gets_no_others():
    own = Figure("fit", [Panel([Line([1], [1])])], title="Fit")
    step = {"figures": [own], "indicators": {"other": indicator(None)}}
    assert list(report_figures(assessment(step=step))) == ["figures/status", "survey/fit"]


def test_no_line_crosses_a_year_without_data():
    gappy = indicator(years=[2000, 2001, 2003], estimate=[1, 2, 3], uncertain=False)
    panel = report_figures(assessment(indicator=gappy))["figures/status"].panels[0]
    np.testing.assert_array_equal(panel.layers[0].y, [1, 2, np.nan, 3])


def test_a_catch_from_another_step_is_found_but_the_status_step_comes_first():
    own, other = indicator("catch", 0.1, label="Own"), indicator("catch", 0.2, label="Other")
    steps = {"first": Result(indicators={"catch": other})}
    for step, title in (({}, "Other"), ({"indicators": {"catch": own}}, "Own")):
        assessed = assessment(step=step)
        figures = report_figures(evolve(assessed, steps=steps | dict(assessed.steps)))
        assert title in str(figures["figures/status"].panels[0].title)


def test_the_names_of_flags_give_safe_and_distinct_files():
    flags = [
        RedFlag(name=name, label=name, raised=False, message="", indicator=indicator(None))
        for name in ("../../x", "X", "é" * 200, "")
    ]
    paths = [p for p in report_figures(assessment(red_flags=tuple(flags))) if "flag" in p]
    assert len({path.casefold() for path in paths}) == 4
    assert all(is_safe_name(path.removeprefix("figures/")) for path in paths)


def test_figures_in_one_page_do_not_share_ids():
    page = report(full_assessment())
    ids = re.findall(r' id="([^"]*)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(ids)


def test_png_figures_are_embedded_too():
    page = report(assessment(), format="png")
    assert 'src="data:image/png;base64,iVBOR' in page
    assert 'href="figures/status.png"' in page


def test_a_long_table_is_shown_in_part_and_linked():
    table = Table(pd.DataFrame({"n": np.arange(5000)}), title="Tows")
    page = report(assessment(step={"tables": {"tows": table}}))
    assert "first and last 10 of 5,000 rows" in page
    assert '<a href="survey/tows.csv">' in page
    assert ">4999<" in page
    assert ">2500<" not in page


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([2019.0, 2020.0, np.nan], ["2019", "2020", "–"]),
        ([12345.6, 987.1], ["12\u00a0346", "987"]),
        ([0.5, 0.25, -1.125], ["0,500", "0,250", "−1,125"]),
        ([0.27, 52000.4, 1e-7], ["0,27", "52\u00a0000", "1×10⁻⁷"]),
        ([0.9999, 0.5123, 1.0], [">0,999", "0,512", "1,000"]),
        ([True, False], ["Oui", "Non"]),
        (["north", "4T", None], ["Nord", "4T", "–"]),
        (pd.to_datetime(["2020-06-01", None]), ["2020-06-01", "–"]),
        (pd.array([1, None], dtype="Int64"), ["1", "–"]),
    ],
)
def test_cells_are_written_for_a_reader(cells, expected):
    table = Table(pd.DataFrame({"value": cells}), title="", terms={"north": Text("North", "Nord")})
    view = view_table(table, "fr")
    assert [getattr(cell, "fr", cell) for (cell,) in view.rows] == expected
    assert view.headings[0].fr == "Valeur"
