import pytest

from stockward import InputError, assess, load_stock
from tests.support.stocks import STATUS, SURVEY, edit, toy_step, write_stock


def problems(path):
    with pytest.raises(InputError) as raised:
        load_stock(path)
    return [str(problem) for problem in raised.value.problems]


def test_a_misspelt_option_is_one_problem_with_a_suggestion(tmp_path):
    path = write_stock(tmp_path)
    edit(path, "unit =", "unti =")
    assert problems(path) == [
        'stock.toml [steps.survey]: unknown option "unti"; did you mean "unit"?'
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "start the file with the line: format = 1"),
        ("format = 1", "format = 2", "format 2, and this Stockward reads up to format 1"),
        ("[status]", "[statut]", 'did you mean "status"?'),
        ('"series"', '"serie"', 'no installed plugin has the method "serie"; did you mean'),
        ('unit = "t"', "", 'the option "unit" is missing; add unit = "t"'),
        ('unit = "t"', "unit = 1", "[steps.survey], unit: expected text in quotes, not 1"),
        ('unit = "t"', 'unit = "t"\nlevel = 95', "level: expected a number of at most 0.999"),
        ('upper = "upper"', "", 'give both "lower" and "upper"'),
        ("lrp = 200", 'lrp = "200"', 'lrp: expected a number or a table in { }, not "200"'),
        ("lrp = 200", "lrp =\u00a0200", "no-break space"),
        ('"A stock"', '" "', '"name" is empty'),
        ("lrp = 200", "lrp = true", "lrp: expected a number"),
        ("lrp = 200", "lrp = nan", "lrp: expected a number"),
        ("lrp = 200", "lrp = 0", "above 0"),
        ("lrp = 200", "lrp = 0,2", "line 19: this is not valid TOML"),
        ("lrp = 200", "lrp = 10 700", "with no comma or space"),
        ('"survey.csv"', '"C:\\Users\\survey.csv"', "write paths with /"),
        ('unit = "t"', "unit = “t”", "straight quotes"),
        ("lrp = 200", 'lrp = { rule = "meen" }', 'did you mean "mean"?'),
        ("lrp = 200", "lrp = { fraction = 0.4 }", "name the rule"),
        ("lrp = 200", 'lrp = { rule = "mean", years = [2015] }', "lrp.years: expected a list of 2"),
        (
            "lrp = 200",
            'lrp = { rule = "mean", years = [1, "2"] }',
            "lrp.years[2]: expected a whole",
        ),
        ("lrp = 200", 'lrp = { rule = "mean", years = [2020, 2015] }', "write [2015, 2020]"),
        ('"official"', '"Official"', '"official", "proposed" or "illustrative"'),
        ('"survey.index"', '"survey"', 'written "step.output"'),
        ('"survey.index"', '"surveys.index"', 'does not have; did you mean "survey"?'),
        ('"survey.index"', '"survey.indx"', 'gives no "indx"; did you mean "index"?'),
        ('unit = "t"', 'unit = "t"\non_request = true', "runs only on request"),
        ("steps.survey", "steps.Figures", "rename the step"),
    ],
)
def test_each_fault_is_named_with_its_place_and_remedy(tmp_path, old, new, message):
    path = write_stock(tmp_path)
    edit(path, old, new)
    found = problems(path)
    assert any(message in problem for problem in found), found
    assert all(problem.startswith("stock.toml") for problem in found)


@pytest.mark.parametrize(
    "name", ["../up", "a/b", "a\\\\b", "C:", ".", "", "nul", "COM1", "é", "x" * 65]
)
def test_names_that_could_leave_the_results_folder_are_refused(tmp_path, name):
    path = write_stock(tmp_path, body=SURVEY)
    edit(path, 'id = "cod"', f'id = "{name}"')
    edit(path, "steps.survey", f'steps."{name}"')
    assert sum("cannot name a folder" in problem for problem in problems(path)) == 2


def test_all_faults_are_reported_at_once(tmp_path):
    path = write_stock(tmp_path, identity="colour = 1")
    edit(path, 'unit = "t"', "unit = 1\nlevel = 2")
    edit(path, "lrp = 200", "lrp = -1")
    assert len(problems(path)) == 4


def test_steps_follow_what_they_need_whatever_the_order_in_the_file(tmp_path, toy):
    body = (
        toy_step("c", file='{ from = "b.index" }', times=5)
        + toy_step("b", file='{ from = "a.scaled" }')
        + 'times = { from = "a.two" }\n'
        + toy_step("a", times=3)
    )
    stock = load_stock(write_stock(tmp_path, body=body))
    assert list(stock.steps) == ["a", "b", "c"]
    assert assess(stock).steps["c"].indicators["index"].estimate[0] == 900 * 3 * 2 * 5


def test_a_cycle_is_refused_and_shown(tmp_path, toy):
    body = toy_step("a", file='{ from = "b.index" }') + toy_step("b", file='{ from = "a.index" }')
    assert "cycle (a -> b -> a)" in problems(write_stock(tmp_path, body=body))[0]


def test_later_sources_replace_earlier_ones_by_year(tmp_path, toy):
    path = write_stock(tmp_path, body=toy_step(file='["survey.csv", "new.csv"]'))
    (path.parent / "new.csv").write_text("year,value\n2020,1\n2021,2\n")
    index = assess(path).steps["survey"].indicators["index"]
    assert index.years.tolist() == list(range(2015, 2022))
    assert index.estimate.tolist() == [900, 700, 500, 300, 150, 1, 2]


def test_layout_keys_may_stand_beside_file(tmp_path):
    body = '[steps.survey]\nmethod = "series"\nfile = "survey.csv"\nunit = "t"\nthousands = ","\n'
    path = write_stock(tmp_path, body=body, series='year,value\n2020,"7,498"\n')
    assert assess(path).steps["survey"].indicators["index"].estimate.tolist() == [7498]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_stock_file_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    path = write_stock(tmp_path, body=SURVEY + STATUS, identity='name_fr = "Morue d’été à l’Île"')
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", ending).encode(encoding))
    assert load_stock(path).identity.name_fr == "Morue d’été à l’Île"


def test_oversized_and_deeply_nested_stock_files_are_refused(tmp_path):
    path = write_stock(tmp_path, identity="#" * 2_000_000)
    assert "over the limit" in problems(path)[0]
    path = write_stock(tmp_path, identity="note = " + "[" * 5000)
    assert "not valid TOML" in problems(path)[0]
