"""What each document must say of a product, and what it must leave out."""

import re
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest

from rulesengine.analysis.check.run import run_checks
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program
from rulesengine.filing.render.html import Renderer, Templates
from rulesengine.filing.sections.contents import Contents
from rulesengine.reports.citations import cited

RIDER = """
[input]
issue_age = { type = "integer", min = 35, max = 36 }
sex = { values = ["male"] }
face = { type = "money", min = "smallest_face", max = 500_000 }
duration = { type = "integer", min = 0, max = 40, default = 0 }
[parameter]
state = "NY"
issue_date = 2026-01-01
interest = "4%"
smallest_face = 25_000
policy_fee = { value = 50, unit = "money" }
[band.size_charge]
on = "face"
rows = [{ from = 0, value = 2 }, { from = 50_000, value = 1 }]
[band.average_size]
on = "face"
rows = [{ from = 0, value = 77_777 }]
[use.law]
spec = "law/nonforfeiture"
with = { gross_premium = "rate" }
[use.rider]
spec = "law/term-rider"
[use.rider.with]
rider_life = "insured"
rider_age = "issue_age"
rider_years = 20
rider_premium_years = 20
rider_amount = 1000
[schedule.rider]
show = ["rider_rate"]
rows = ["issue_age"]
[rule]
insured = "life(mortality('2017 CSO', sex = sex, select = false), issue_age)"
premium_years = "65 - issue_age"
cash_value = "round_up(law.minimum_cash_value, 2)"
paid_up = "round_up(law.minimum_paid_up, 2)"
rate = "issue_age / 2 + size_charge"
rider_rate = "issue_age / 10"
"""
WITH_RIDER = (
    'premium = "round(face / 1000 * (rate + (if duration < 20 then rider_rate else 0)) + policy_fee, 2)"'
)

STATUTE = """
title = "A statute"
[input]
state = { values = ["WA", "NY"] }
year = { type = "integer" }
age = { type = "integer" }
[band.cap]
on = "year"
rows = [{ from = 1950, value = 111 }, { from = 1990, value = 222 }, { from = 2020, value = 333 }]
[rule]
old_method = "age * 444"
new_method = "age * 555"
allowance = "2 * (if year < 1989 then old_method else new_method + cap)"
"""


@pytest.fixture
def read(words, tmp_path):
    def read(path, document):
        calculation = Calculation(load_program(path))
        page = tmp_path / "page.html"
        contents = Contents(calculation, run_checks(calculation), [], None, False)
        page.write_text(Renderer(Templates(None), contents).render(document), encoding="utf-8")
        return words(page)

    return read


def test_the_specimen_premium_adds_up_and_its_periods_are_stated(spec, read):
    text = read(spec(RIDER + WITH_RIDER), "specimen-pages")
    assert "Insured for Life Premiums payable for 30 years" in text
    assert "Term rider $1,000.00 per $1,000 of face amount at issue, for 20 years" in text
    # 100 x (18.5 + 3.5) + 50, and then without the rider.
    assert "Rate 18.5 Rider rate 3.5 Policy fee $50.00 Premium $2,250.00 (in the first year)" in text
    assert "From policy year Premium 1 2,250.00 21 1,900.00 2 Policy values" in text


def test_a_rider_that_the_premium_leaves_out_is_said_to_be(spec, read):
    text = read(spec(RIDER + 'premium = "face / 1000 * rate + policy_fee"'), "specimen-pages")
    assert "Rider rate 3.5 (not included in the premium above)" in text


def test_a_rider_that_the_specimen_does_not_take_is_no_term_of_its_premium(spec, read):
    text = read(spec(RIDER + WITH_RIDER.replace("duration < 20", "issue_age > 35")), "specimen-pages")
    assert "Rate 18.5 Policy fee $50.00 Premium $1,900.00 2 Policy values" in text


def test_the_manual_has_only_what_the_premium_reads(spec, read):
    text = read(spec(RIDER + WITH_RIDER), "rate-manual")
    assert "Policy fee $50 Size charge The tables of rates already allow for this." in text
    assert "Rider rate From the table of rates. 3.5" in text
    assert "77,777" not in text
    assert "Smallest face" not in text


def test_the_compliance_report_opens_with_the_plan_and_basis(spec, read):
    opening = read(spec(RIDER + WITH_RIDER), "compliance-report").partition("2 Summary")[0]
    assert "State NY Issue date 2026-01-01 Interest 4% Premium years 65 − x" in opening
    assert "2017 Loaded CSO Composite Male" in opening
    assert "Substandard rating 100%" in opening
    assert "on the extended term table The same as “Insured life”" in opening


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ('parameter.state = "NY"', "NY 2; Manual 3"),
        ('parameter.state = "WA"', "WA 1; Manual 3"),
        ('input.state = { values = ["WA", "NY"], default = "WA" }', "WA 1; NY 2; Manual 3"),
    ],
)
def test_only_the_products_state_is_cited(spec, tmp_path, state, expected):
    (tmp_path / "statute.toml").write_text(f"format = 1{STATUTE}", encoding="utf-8")
    text = f'{state}\nuse.law = {{ spec = "./statute.toml", with = {{ year = 2000, age = 1 }} }}'
    root = load_program(spec(text)).root
    assert cited("WA 1; NY 2; Manual 3", root) == expected
    assert cited("RCW 1; Manual 3", root) == "RCW 1; Manual 3"


@pytest.mark.parametrize(
    ("second_year", "more", "printed"),
    [
        (2001, "", ["222", "555"]),
        (1960, "", ["222", "444", "555"]),
        (2001, "+ a.allowance(a.year = 2021)", ["111", "222", "333", "444", "555"]),
    ],
)
def test_a_used_spec_is_printed_once_with_the_cases_that_arise(
    spec, tmp_path, read, second_year, more, printed
):
    (tmp_path / "statute.toml").write_text(f"format = 1{STATUTE}", encoding="utf-8")
    text = f"""
        input.age = {{ type = "integer", min = 1, max = 3 }}
        parameter.state = "WA"
        use.a = {{ spec = "./statute.toml", with = {{ year = 2000 }} }}
        use.b = {{ spec = "./statute.toml", with = {{ year = {second_year} }} }}
        rule.total = "a.allowance + b.allowance {more}"
    """
    law = read(spec(text), "memorandum").rpartition("Statutory and other formulas")[2]
    assert law.count("A statute") == 1
    assert sorted(re.findall(r"\b(?:111|222|333|444|555)\b", law)) == printed
    assert ("allowance = 2 × ( new method + cap )" in law) == ("444" not in printed)


def test_a_premium_can_be_worked_from_a_rate_that_nothing_rounds(spec, read):
    text = """
        input.issue_age = { type = "integer", min = 20, max = 80 }
        input.face = { type = "money", min = 10_000, max = 5_000_000 }
        rule.rate = { formula = "issue_age * 11 / 7", unit = "per 1000" }
        rule.premium = "round(face / 1000 * rate, 2)"
    """
    manual = read(spec(text), "rate-manual")
    rates = re.findall(r"(\d\d) (\d+\.\d+)", manual.partition("can differ slightly.")[2])
    assert len(rates) == 61
    for age, rate in rates:
        cents = (Decimal(rate) * 500_000).quantize(Decimal(1), ROUND_HALF_UP)
        assert cents == round(Fraction(int(age) * 11, 7) * 500_000)


def test_the_manual_has_each_era_and_says_which_band_its_rates_leave_out(spec, run, words, tmp_path):
    path = spec("""
        documents = ["rate-manual"]
        input.issue_age = { type = "integer", min = 30, max = 31 }
        input.face = { type = "money", min = 10_000, max = 500_000 }
        input.issued = { type = "date", min = 2020-01-01, max = 2026-12-31 }
        band.era = { on = "issued", rows = [{ from = 2020-01-01, value = 1 }, { from = 2024-01-01, value = 2 }] }
        band.size = { on = "face", rows = [{ from = 0, value = 2 }, { from = 50_000, formula = "25_000 / face" }] }
        rule.rate = "round(era * issue_age + size, 2)"
        rule.premium = "round(rate * face / 1000, 2)"
    """)
    assert run("build", path, "-o", tmp_path / "out").code == 0
    manual = words(tmp_path / "out" / "rate-manual.html")
    assert "30 30.25 60.25" in manual
    assert "The tables of rates are only for face $100,000." in manual
