"""An agent looks up one rate in the manual, and works out a premium from it."""

import csv
import re
from pathlib import Path

import pytest

from rulesengine.analysis.check.run import run_checks
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program
from rulesengine.filing.render.html import Renderer, Templates
from rulesengine.filing.render.pdf import compile_pdf, typst_files
from rulesengine.filing.schedules import tabulation
from rulesengine.filing.schedules.printing import all_schedules
from rulesengine.filing.schedules.specimen import choose_specimen
from rulesengine.filing.sections.contents import Contents
from rulesengine.filing.sections.manual.pages import ProductPages
from rulesengine.filing.sections.math import Notation
from rulesengine.filing.sections.prose import Fact
from rulesengine.filing.sections.schedules import printed_schedule

EXAMPLES = Path(__file__).parents[1] / "examples"
CLASSES = ("Preferred Plus", "Preferred", "Standard", "Preferred Tobacco", "Standard Tobacco")
OLDEST = {10: 75, 20: 65, 30: 55}

# A term plan without [product], whose renewal sheet ends at 94 although `duration` reaches age 95.
OLDER_TERM = f"""
documents = ["rate-manual", "rate-tables"]
[input]
term = {{ values = [10, 20, 30], label = "Level period" }}
risk_class = {{ values = {list(CLASSES)}, label = "Class" }}
issue_age = {{ type = "integer", min = 18, max = "oldest_age" }}
sex = {{ values = ["male", "female"] }}
face = {{ type = "money", min = 100_000, max = 10_000_000 }}
duration = {{ type = "integer", min = 0, max = "95 - issue_age", default = 0 }}
[table.oldest_age]
by = ["term"]
rows = {[list(row) for row in OLDEST.items()]}
[band.band]
on = "face"
rows = [{{ from = 100_000, value = 1 }}, {{ from = 250_000, value = 2 }}]
[table.level_rate]
by = ["term", "sex", "band", "risk_class", "issue_age"]
file = "level.csv"
[table.renewal_rate]
by = ["attained_age", "sex"]
file = "renewal.csv"
[rule]
attained_age = "issue_age + duration"
rate = "if duration < term then level_rate else renewal_rate"
premium = "round(face / 1000 * rate + 75, 2)"
"""

TERM = """
[input]
issue_age = { type = "integer", min = 30, max = 32 }
sex = { values = ["male", "female"] }
face = { type = "money", min = 100_000, max = 500_000 }
table_rating = { type = "integer", min = 0, max = "if sex == 'male' then 4 else 6", default = 0 }
waiver = { type = "flag", default = false }
[parameter]
loading = { value = 0.777, label = "Secret loading" }
[rule]
by_sex = "if sex == 'male' then 2 else 1"
first_rate = "round(by_sex * loading + issue_age / 100, 2)"
[product]
kind = "term"
states = ["WA"]
issue_date = 2026-07-01
death_benefit = 1000
level_years = 10
renewal = "yearly"
expiry_age = 45
rate = "RATE"
policy_fee = 65
fee_excluded = true
modal_factors = { annual = 1, monthly = 0.09 }
rating = "100% + 25% * table_rating"
rating_extra = "round(25% * table_rating * rate, 2)"
rated_values = "standard"
waiver_premium = "if waiver then round(10% * base_premium, 2) else 0"
mortality = "2017 CSO"
table_form = "composite"
select = false
age_basis = "nearest"
interest = "4%"
claims = "year end"
cash_value = 0
"""
RENEWING = "if duration < 10 then first_rate else by_sex * attained_age / 10"


def term(rate=RENEWING, more=""):
    return TERM.replace("RATE", rate) + more


def level_rate(years, sex, band, risk_class, age):
    return f"{age + years + 100 * CLASSES.index(risk_class)}.{band}{int(sex == 'male') + 1}"


def tables(path):
    found = all_schedules(choose_specimen(Calculation(load_program(path))))
    return {figures.name: printed_schedule(figures) for figures in found}


def page(path, document):
    calculation = Calculation(load_program(path))
    return Renderer(Templates(None), Contents(calculation, run_checks(calculation), [], None, False)).render(
        document
    )


@pytest.fixture
def read(words, tmp_path):
    def read(path, document="rate-manual"):
        (tmp_path / "page.html").write_text(page(path, document), encoding="utf-8")
        return words(tmp_path / "page.html")

    return read


@pytest.fixture
def final_expense(tmp_path):
    def changed(old="", new=""):
        for path in EXAMPLES.glob("final-expense*"):
            (tmp_path / path.name).write_text(
                path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
            )
        return tmp_path / "final-expense.toml"

    return changed


def test_an_older_term_plan_builds_with_every_class_as_it_was_supplied(spec, run, words, tmp_path):
    cases = [
        (years, sex, band, risk_class, age)
        for years in OLDEST
        for sex in ("male", "female")
        for band in (1, 2)
        for risk_class in CLASSES
        for age in range(18, OLDEST[years] + 1)
    ]
    level = [
        "term,sex,band,risk_class,issue_age,level_rate",
        *(",".join(map(str, (*c, level_rate(*c)))) for c in cases),
    ]
    renewal = [f"{age},{sex},{age}.{n}5" for age in range(28, 95) for n, sex in enumerate(("male", "female"))]
    (tmp_path / "level.csv").write_text("\n".join(level), encoding="utf-8")
    (tmp_path / "renewal.csv").write_text(
        "\n".join(["attained_age,sex,renewal_rate", *renewal]), encoding="utf-8"
    )
    outcome = run("build", spec(OLDER_TERM), "-o", tmp_path / "out")
    assert outcome.code == 0, outcome.err

    with (tmp_path / "out" / "table-rates.csv").open(encoding="utf-8-sig") as file:
        assert sorted(row["level_rate"] for row in csv.DictReader(file)) == sorted(
            level_rate(*c) for c in cases
        )
    manual = words(tmp_path / "out" / "rate-manual.pdf")
    assert {level_rate(*case) for case in cases} <= set(manual.split())
    assert "Attained age Sex Male Female 28 28.05 28.15 29 29.05" in words(
        tmp_path / "out" / "rate-manual.html"
    )
    assert "94 94.05 94.15" in manual
    assert "Level period 10: from policy year 11." in manual
    assert "Level period 10 75 Level period 20 65 Level period 30 55" in manual
    assert "printed here" not in manual


def test_level_rates_go_by_issue_age_and_renewal_rates_by_attained_age(spec):
    found = tables(spec(term()))
    assert found["rates"].notes[0] == "Policy years 1 to 10."
    assert found["rates"].grids[0].rows == [
        ["30", "1.85", "1.08"],
        ["31", "1.86", "1.09"],
        ["32", "1.87", "1.10"],
    ]
    assert found["rates_2"].notes[0] == "From policy year 11."
    rows = [[float(text) for text in row] for row in found["rates_2"].grids[0].rows]
    assert rows == [[age, age / 5, age / 10] for age in range(40, 45)]


@pytest.mark.parametrize(
    ("rate", "notes"),
    [
        ("by_sex + (if duration == 0 then 1 else 2)", ["Policy year 1.", "From policy year 2."]),
        (
            "if attained_age < 40 then by_sex else 3 * by_sex",
            ["From policy year 1 through attained age 39.", "From attained age 40."],
        ),
        (
            "round(by_sex * (if duration < 2 then 1 else if duration < 10 then 2 else 3), 2)",
            ["Policy years 1 to 2.", "Policy years 3 to 10.", "From policy year 11."],
        ),
    ],
)
def test_each_period_says_when_it_applies(spec, rate, notes):
    assert [each.notes[0] for each in tables(spec(term(rate))).values()] == notes


@pytest.mark.parametrize(
    "rate", ["issue_age + 2 * duration", "if mod(duration, 2) == 0 then issue_age + 2 * duration else 1"]
)
def test_any_other_rate_is_printed_by_policy_year_from_1(spec, rate):
    (found,) = tables(spec(term(rate))).values()
    grid = found.grids[0]
    assert [cell.text for line in grid.header for cell in line][:4] == ["Issue age", "Policy year", "1", "2"]
    assert [float(text) for text in grid.rows[0][:4:3]] == [30, 34]


def test_a_rate_that_goes_by_size_without_a_band_is_printed_on_both_sides_of_the_edge(spec):
    grids = tables(spec(term("by_sex + (if face < 250_000 then 1 else 0)")))["rates"].grids
    rates = {cell.text: text for cell, text in zip(grids[0].header[-1], grids[0].rows[0][1:], strict=True)}
    assert float(rates["$249,999.99"]) - float(rates["$250,000"]) == 1


def test_the_worked_premium_follows_from_the_tables_and_hides_the_pricing(spec, read):
    example = """[schedule.worked_premium]
        section = "charges"
        show = ["premium", "modal_premium"]
        given = { table_rating = 2, waiver = true, mode = "monthly" }"""
    manual = read(spec(term(more=example)))
    # A male of 32: 1.87, and half as much again. 100 x 2.81 + 65 is 346, and a tenth more is 380.60.
    assert "From the tables of rates. 1.87" in manual
    assert "25% × 2 × 1.87, to the nearest cent 0.94" in manual
    assert "100,000 ÷ 1,000 × (1.87 + 0.94) + 65.00, to the nearest cent $346.00" in manual
    assert "346.00 + 34.60, to the nearest cent $380.60" in manual
    assert "Monthly 12 0.09 $34.25" in manual
    assert "Table rating Male: 0 to 4 Female: 0 to 6" in manual
    assert not re.search("0.777|77.7|[Ll]oading", manual)


def test_a_charge_that_is_worked_from_mortality_is_not_spelt_out(spec, read):
    text = term().replace(
        "25% * table_rating * rate", "table_rating * loading * 1000 * death_rate(insured, 1)"
    )
    manual = read(spec(text))
    assert "Quoted by the company." in manual
    assert "oading" not in manual


def test_the_policy_pages_give_the_premium_of_every_year(spec, read):
    text = read(spec(term()), "specimen-pages")
    assert "Annual rate per 1,000 1.87 Annual policy fee $65.00 Annual premium $252.00" in text
    assert "1 to 10 $252.00 11 $905.00 12 $925.00 13 $945.00" in text
    assert "Years of insurance 13" in text
    assert "This policy has no cash values" in text


def test_the_compliance_report_names_the_worst_policy_in_words(final_expense, read):
    path = final_expense(
        '"round_up(minimum_cash_value, 2)"',
        '"round_up(minimum_cash_value, 2) - (if issue_age == 60 and duration == 9 then 1 else 0)"',
    )
    text = read(path, "compliance-report")
    assert "Not fit to file." in text
    assert "Verdict: met" not in text
    assert re.search("at least the minimum.*The worst policy has issue age 60, .*end of policy year 9", text)


def test_every_rate_of_a_sheet_stands_under_its_own_heading_in_the_pdf(final_expense, tmp_path):
    """Rows are set as padded lines, so a wrong width of a space would move a rate under another class."""
    from pypdf import PdfReader

    (tmp_path / "m.pdf").write_bytes(
        compile_pdf("m", typst_files("m", page(final_expense(), "rate-manual"), False, None))
    )
    sheet = (EXAMPLES / "final-expense-rates.csv").read_text(encoding="utf-8").splitlines()
    rows = [line.split(",") for line in sheet if line[:2].isdigit()]
    text = " ".join(" ".join(each.extract_text() for each in PdfReader(tmp_path / "m.pdf").pages[:4]).split())
    assert "Nonsmoker Smoker Nonsmoker Smoker " + " ".join(cell for row in rows for cell in row) in text


def test_a_padded_line_is_as_wide_as_its_columns(final_expense, tmp_path):
    import json

    import typst

    source = typst_files("m", page(final_expense(), "rate-manual"), False, None)["main.typ"].decode()
    found = re.findall(r'"figures", "[rR]+", \(([^)]*quad[^)]*)\).*?in-line\(\d+, "([^"\\]*)', source)
    style = (
        source.rpartition("#filing(")[0]
        + '#set text(font: "Libertinus Serif", size: 8pt, number-width: "tabular", kerning: false)\n'
    )
    gaps = (
        f'measure(text(spacing: digit, "{line}")).width - ({widths}).sum().to-absolute()'
        for widths, line in found
    )
    (tmp_path / "m.typ").write_text(
        f"{style}#context [#metadata(({','.join(gaps)}).map(gap => gap.pt()))<gaps>]", encoding="utf-8"
    )
    measured = json.loads(typst.query(str(tmp_path / "m.typ"), "<gaps>", ignore_system_fonts=True))[0][
        "value"
    ]
    assert len(measured) > 20
    assert max(map(abs, measured)) < 0.2


def test_values_from_a_table_of_some_years_are_printed_for_those_years(final_expense, tmp_path):
    rows = [f"{age},{year},{10 * year}" for age in range(50, 86) for year in range(11)]
    (tmp_path / "values.csv").write_text("\n".join(["issue_age,duration,values", *rows]), encoding="utf-8")
    path = final_expense('"round_up(minimum_cash_value, 2)"', '"values"')
    path.write_text(
        path.read_text(encoding="utf-8")
        + '[table.values]\nby = ["issue_age", "duration"]\nfile = "values.csv"',
        encoding="utf-8",
    )
    found = tables(path)["cash_value"]
    assert [float(text) for text in found.grids[0].rows[0]] == [50, *range(10, 101, 10)]
    assert "Where none is printed, the specification gives no value." in found.notes


def test_a_table_of_values_that_is_too_large_loses_ages_and_no_class(final_expense, monkeypatch):
    monkeypatch.setattr(tabulation, "_MOST_STANDARD", 1000)
    found = tables(final_expense())["cash_value"]
    assert {grid.caption.partition(" · ")[2] for grid in found.grids} == {
        f"Sex: {sex} · Smoker class: {smoker}"
        for sex in ("Male", "Female")
        for smoker in ("Nonsmoker", "Smoker")
    }
    assert [row[0] for row in found.grids[0].rows] == [str(age) for age in range(50, 86, 5)]
    assert "in steps of 5 in issue age" in found.notes[0]


def test_a_products_own_schedule_takes_the_place_of_its_kinds(final_expense):
    own = (
        '[schedule.mine]\nshow = ["cash_value"]\nrows = ["issue_age"]\ngiven = { duration = 5 }\n\n[product]'
    )
    found = tables(final_expense("[product]", own))
    assert list(found) == ["rates", "paid_up", "extended_term", "values_at_60_and_65", "mine", "specimen"]


def test_the_pages_of_two_lives_run_over_the_specimen_alone_and_state_both_tables():
    specimen = choose_specimen(Calculation(load_program("products/survivorship")))
    pages = ProductPages(specimen, [], Notation(specimen.calculation.program))
    assert Fact("Death benefit, in dollars", "1,000,000.00") in pages.policy_data
    assert re.search("Nonsmoker Male.*Nonsmoker Female", pages.basis[0].value)
