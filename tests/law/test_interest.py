import numpy as np
import pytest
from law.policy_forms import at, failed, form

from rulesengine import RulesEngineError, load

# Moody's 12-month and 36-month averages to 30 June of 1979 to 1995: California Bulletin 95-09.
AVERAGES = [
    (9.49, 8.92), (11.51, 9.89), (13.71, 11.57), (15.70, 13.64), (13.39, 14.26), (13.22, 14.10),
    (13.01, 13.21), (10.75, 12.33), (9.40, 11.05), (10.32, 10.15), (10.09, 9.93), (9.52, 9.97),
    (9.63, 9.74), (8.88, 9.34), (8.13, 8.88), (7.52, 8.18), (8.42, 8.03),
]  # fmt: skip
# By guarantee duration, the last year of each valuation and nonforfeiture rate: New Jersey Bulletin 02-15.
BULLETIN = {
    10: [(1982, 6.75, 8.5), (1986, 7.25, 9), (1987, 6.5, 8.25), (1993, 6, 7.5), (1998, 5.5, 7), (2003, 5, 6.25)],
    20: [(1982, 6.25, 7.75), (1986, 6.75, 8.5), (1993, 6, 7.5), (1998, 5.25, 6.5), (2003, 4.75, 6)],
    21: [(1982, 5.5, 7), (1986, 6, 7.5), (1992, 5.5, 7), (1994, 5, 6.25), (2003, 4.5, 5.75)],
}  # fmt: skip


def published(guarantee, year):
    return next(row[1:] for row in BULLETIN[guarantee] if year <= row[0])


def percent(spec, name, **inputs):
    return round(100 * spec.evaluate(inputs, [name])[name][0], 10)


@pytest.fixture(scope="module")
def formula():
    return load("law/valuation-interest-formula")


@pytest.fixture(scope="module")
def limits():
    return load("law/nonforfeiture-interest")


def maximum(limits, day, state="WA", interest=0.03, **inputs):
    issued = np.datetime64(day)
    return percent(limits, "maximum_interest", state=state, issue_date=issued, interest=interest, **inputs)


@pytest.mark.parametrize("guarantee", BULLETIN)
def test_moodys_averages_give_the_45_published_pairs(formula, limits, guarantee):
    rate, pairs = 0, {}
    for year, (short, long) in enumerate(AVERAGES, 1980):
        averages = {"average_12_months": short / 100, "average_36_months": long / 100}
        rate = percent(
            formula, "valuation_rate", guarantee_years=guarantee, preceding_rate=rate / 100, **averages
        )
        # No rate is on file for 2005, so this one is read.
        pairs[year] = rate, maximum(limits, "2005-01-01", statutory_valuation_rate=rate / 100)
    years = range(1982, 1997)
    assert [pairs[year] for year in years] == [published(guarantee, year) for year in years]


@pytest.mark.parametrize("guarantee", BULLETIN)
def test_the_rates_on_file_are_those_of_the_bulletin(limits, guarantee):
    days = [f"{year}-{day}" for year in range(1982, 2004) for day in ("01-01", "12-31")]
    policies = {"state": "NY", "issue_date": np.array(days, "datetime64[D]"), "guarantee_years": guarantee}
    rates = limits.evaluate(policies, ["rates.published_rate", "nonforfeiture_rate"]).values()
    pairs = [tuple(pair) for pair in np.round(100 * np.column_stack(list(rates)), 10)]
    assert pairs == [published(guarantee, int(day[:4])) for day in days]


# First Consulting (2012), Miller & Newberg (2020), the Insurance Compact (2021, 2024) and WTW (2024).
@pytest.mark.parametrize(
    ("year", "guarantee", "rate"),
    [(2012, 21, 5), (2013, 21, 4.5), (2020, 21, 4.5), (2021, 21, 3.75), (2021, 20, 4), (2024, 21, 3.75),
     (2024, 10, 4), (2025, 21, 4.5), (2025, 20, 4.75), (2025, 10, 4.75)],
)  # fmt: skip
def test_later_nonforfeiture_rates_are_as_reported(limits, year, guarantee, rate):
    assert maximum(limits, f"{year}-07-01", guarantee_years=guarantee) == rate


# Schedule A of the IRS's supplements to Rev. Rul. 92-19, as Announcement 2006-35 and Rev. Rul. 2009-3 correct them.
@pytest.mark.parametrize(
    ("years", "rates"),
    [([2004], [5, 4.75, 4.5]), (range(2006, 2013), [4.5, 4.25, 4]), ([2013, 2015, 2016, 2017], [3.75, 3.75, 3.5])],
)  # fmt: skip
def test_the_rates_of_2004_to_2017_are_those_of_the_rulings(limits, years, rates):
    for year in years:
        policy = {"state": "WA", "issue_date": np.datetime64(f"{year}-07-01")}
        found = [percent(limits, "rates.published_rate", guarantee_years=n, **policy) for n in BULLETIN]
        assert found == rates


def test_the_section_7702_rate_is_two_percent_from_2021_to_2027():
    spec = load("law/federal/insurance-interest-rate")
    days = [np.datetime64(f"{year}-12-31") for year in range(2020, 2028)]
    assert [percent(spec, "rate_at_issue", issue_date=day) for day in days] == [4] + [2] * 7


def test_ties_go_down_for_valuation_and_up_for_nonforfeiture(formula, limits):
    averages = {"average_12_months": 0.0525, "average_36_months": 0.06}  # 3% + 0.5 * 2.25% = 4.125%
    assert percent(formula, "valuation_rate", guarantee_years=10, preceding_rate=0.03, **averages) == 4
    assert maximum(limits, "2005-01-01", statutory_valuation_rate=0.045) == 5.75  # from 5.625%


@pytest.mark.parametrize(("state", "rate"), [("WA", 4), ("DC", 4), ("NY", 3.75)])
def test_only_new_york_had_no_floor(limits, state, rate):
    assert maximum(limits, "2005-01-01", state, statutory_valuation_rate=0.03) == rate


@pytest.mark.parametrize(
    ("state", "day", "rate"),
    [("WA", "1973-07-15", 3.5), ("WA", "1973-07-16", 4), ("WA", "1979-08-31", 4), ("WA", "1979-09-01", 5.5),
     ("NY", "1974-06-12", 3.5), ("NY", "1974-06-13", 4), ("NY", "1979-01-01", 5.5),
     ("DC", "1978-10-12", 3.5), ("DC", "1978-10-13", 5.5), ("DC", "1988-12-31", 5.5), ("DC", "1989-01-01", 7)],
)  # fmt: skip
def test_fixed_limits_before_1989(limits, state, day, rate):
    assert maximum(limits, day, state) == rate


def test_only_washington_allowed_more_on_a_single_premium(limits):
    rates = [maximum(limits, "1980-01-01", state, single_premium=True) for state in ("WA", "NY", "DC")]
    assert rates == [6.5, 5.5, 5.5]


@pytest.mark.parametrize(("year", "rate"), [(2021, 4.5), (2022, 3.75), (2025, 4.5), (2027, 4.5)])
def test_the_prior_year_option_gives_one_year_of_grace(limits, year, rate):
    assert maximum(limits, f"{year}-12-31", interest=0.045, prior_year_option=True) == rate


@pytest.mark.parametrize(
    ("year", "guarantee"), [(1981, 21), (2005, 21), (2014, 10), (2020, 20), (2026, 10), (2027, 21)]
)
def test_a_year_not_on_file_is_refused_with_the_cure(limits, year, guarantee):
    with pytest.raises(RulesEngineError, match="statutory_valuation_rate"):
        maximum(limits, f"{year}-01-01", guarantee_years=guarantee, under_1980_method=True)


def test_the_cure_works_in_a_product(run, spec):
    outcome = run("check", form(spec, issue_date="date(2031, 1, 1)"))
    assert (outcome.code, "statutory_valuation_rate" in outcome.err) == (2, True)
    supplied = form(spec, issue_date="date(2031, 1, 1)", statutory_valuation_rate="3%")
    assert failed(supplied) == {"within_maximum"}
    grace = {"statutory_valuation_rate": "3%", "prior_valuation_rate": "3.5%", "prior_year_option": "true"}
    assert at(form(spec, issue_date="date(2031, 1, 1)", **grace), 0, "law.maximum_interest") == [0.045]


def test_a_supplied_rate_never_replaces_one_on_file(limits):
    assert maximum(limits, "2022-01-01", statutory_valuation_rate=0.05) == 3.75


def test_a_supplied_rate_without_its_percent_sign_is_refused(limits):
    with pytest.raises(RulesEngineError, match="percent"):
        maximum(limits, "2031-01-01", statutory_valuation_rate=3.5)
