import numpy as np
import pytest

from rulesengine.diagnostics import RulesEngineError
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program
from rulesengine.filing.schedules.precision import precision, printed
from rulesengine.filing.schedules.printing import all_charts, all_schedules
from rulesengine.filing.schedules.specimen import choose_specimen
from rulesengine.filing.sections.schedules import printed_schedule


def specimen(path):
    return choose_specimen(Calculation(load_program(path)))


def table(path, name="s", **options):
    return printed_schedule(next(f for f in all_schedules(specimen(path)) if f.name == name), **options)


def test_a_band_prints_the_edges_of_the_spec(small):
    (grid,) = table(small(), "rates").grids
    assert [cell.text for cell in grid.header[1]] == [
        "$0 to under $50,000",
        "$50,000 to $250,000",
        "Above $250,000",
    ]
    assert grid.rows[1] == ["31", "10.33", "9.83", "9.33"]


@pytest.mark.parametrize("show", ["premium", "if face == 77_777 then 1 else 0", "floor(face / 600_000)"])
def test_a_value_that_varies_within_a_band_is_refused(small, show):
    with pytest.raises(RulesEngineError, match="has no single value under the headings"):
        table(small(f'[schedule.s]\nshow = ["{show}"]\nrows = ["issue_age"]\ncolumns = ["discount"]'))


def test_a_last_band_with_no_end_is_tried_well_past_its_edge(spec):
    text = """
        input.face = { type = "money", min = 1000 }
        band.b = { on = "face", rows = [{ from = 1000, value = 1 }] }
        rule.charge = "round(b + 600 / face, 2)"
        schedule.s = { show = ["charge"], rows = ["b"] }
    """
    with pytest.raises(RulesEngineError, match="no single value"):
        table(spec(text))


def test_bands_with_one_value_keep_their_own_columns(spec):
    text = """
        input.face = { type = "money", min = 0, max = 9 }
        band.b = { on = "face", rows = [{ from = 0, value = 1 }, { above = 5, value = 1 }] }
        schedule.s = { show = ["b"], rows = ["b"] }
    """
    assert table(spec(text)).grids[0].rows == [["$0 to $5", "1"], ["Above $5", "1"]]


def test_a_standard_table_holds_the_amount_where_a_band_would_mislead(spec):
    text = """
        input.face = { type = "money", min = 1000, max = 1e6 }
        input.issue_age = { type = "integer", min = 50, max = 51 }
        band.b = { on = "face", rows = [{ from = 0, value = 2 }, { from = 5000, value = 1 }] }
        rule.premium = "face / 1000 * (issue_age + b)"
    """
    found = table(spec(text), "rates")
    assert found.grids[0].rows == [["50", "5100"], ["51", "5200"]]
    assert "Face: $100,000" in " ".join(found.notes)


def test_listed_values_keep_their_order_and_their_limits(spec):
    text = """
        input.age = { type = "integer", min = 1, max = 3 }
        input.year = { type = "integer", min = 0, max = "5 - age" }
        input.extra = { type = "number", default = 100 }
        rule.total = "extra + age + year"
        schedule.s = { show = ["total"], rows = ["age"], columns = ["year"], values.year = [4, 2], when = "age != 2" }
    """
    found = table(spec(text))
    assert found.grids[0].rows == [["1", "105", "103"], ["3", "", "105"]]
    assert found.notes == ["Extra: 100 (its default)."]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('rows = ["issue_age"]\ncolumns = ["issue_age"]', "placed twice"),
        ("values.issue_age = [30]", "cannot be used"),
        ('headings = ["a", "b"]', "'headings' has 2 entries"),
        ('when = "issue_age > 99"', "nothing to print"),
        ("given.issue_age = 99", "above its limit"),
    ],
)
def test_a_faulty_schedule_is_refused_where_it_is_written(small, keys, said):
    with pytest.raises(RulesEngineError, match=rf"(?s)spec.toml:\d+.*{said}"):
        table(small(f'[schedule.s]\nshow = ["rate"]\n{keys}'))


def test_a_wide_table_is_split_and_a_long_one_says_what_it_leaves_out(spec):
    text = """
        input.a = { type = "integer", min = 1, max = 2 }
        input.b = { type = "integer", min = 1, max = 40 }
        input.c = { values = ["x", "y"] }
        schedule.s = { show = ["1000 * a + b"], rows = ["a"], columns = ["b"], pages = ["c"] }
    """
    found = table(spec(text))
    assert len(found.grids) > 2
    assert [cell for grid in found.grids for cell in grid.rows[1][1:]] == [
        str(2000 + b) for b in range(1, 41)
    ] * 2
    found = table(spec(text), values=100)
    assert [grid.caption for grid in found.grids] == ["C: X", "C: Y"]
    assert found.grids[1].rows[1][1:] == [str(2000 + b) for b in range(5, 41, 5)]
    assert "Only 32 of its 160 values are printed here: every class, in steps of 5" in found.notes[-1]


def test_places_shorten_only_what_no_formula_rounded(small):
    show = 'show = ["round(issue_age / 7, 9)", "issue_age / 7"]\nheadings = ["A", "Free"]\nplaces = 1'
    found = table(small(f'[schedule.s]\n{show}\nrows = ["issue_age"]'))
    assert found.grids[0].rows[0] == ["30", "4.285714286", "4.3"]
    assert found.notes == ["The calculation does not round free, printed here to 1 decimal place."]


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.1 + 0.2, "", "0.3"),
        (1000.01 - 1000, "money", "0.01"),
        (0.085833, "", "0.085833"),
        (12.345, "money", "12.345"),
        (0.0375, "percent", "3.75%"),
        (2 / 3, "", "0.666666…"),
        (-1e-7 / 3, "money", "-0.0000000333…"),
        (float("inf"), "money", "lifetime"),
    ],
)
def test_one_value(value, unit, text):
    assert printed(value, unit) == text


def test_a_shortened_half_goes_up():
    values = np.array([1.005, 1 / 3])
    assert precision(values, "money").texts(values) == ["1.01", "0.33"]


def test_the_specimen_keeps_within_the_limits(spec):
    text = """
        input.duration = { type = "integer", min = 0, max = "55 - issue_age", default = 0 }
        input.issue_age = { type = "integer", min = 50, max = 85 }
        input.sex = { values = ["female", "male"] }
        input.face = { type = "money", min = 2000, max = 25_000 }
    """
    assert specimen(spec(text)).values == {"issue_age": 50, "duration": 5, "sex": "male", "face": 25_000}


def test_a_chart_of_size_steps_at_the_edges(small):
    (chart,) = all_charts(specimen(small()))
    (axis,), rate = chart.rows, chart.series[0]
    points = {axis.keys[code]: round(value, 2) for code, value in zip(axis.codes, rate.values, strict=True)}
    assert [points[face] for face in (49_999.99, 50_000, 250_000, 250_000.01)] == [11.67, 11.17, 11.17, 10.67]


def test_a_rate_that_steps_is_printed_for_every_year_from_issue(spec):
    text = """
        input.issue_age = { type = "integer", min = 40, max = 40 }
        input.duration = { type = "integer", min = 0, max = 25, default = 0 }
        rule.rate = "issue_age + duration"
    """
    grids = table(spec(text), "rates").grids
    assert [cell for grid in grids for cell in grid.rows[0][1:]] == [str(age) for age in range(40, 66)]


def test_what_a_worked_out_default_reads_is_held_too(spec):
    text = """
        input.n = { type = "integer", min = 1, max = 2 }
        input.base = { type = "integer", min = 5, max = 9 }
        input.extra = { type = "number", min = 0, default = "10 * base" }
        schedule.s = { show = ["n + extra"], rows = ["n"] }
    """
    found = table(spec(text))
    assert found.grids[0].rows == [["1", "51"], ["2", "52"]]
    assert found.notes == ["As in the specimen. Base: 5."]
