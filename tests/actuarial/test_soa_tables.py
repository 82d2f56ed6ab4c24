"""SOA tables by number. Expected rates are those printed in the SOA's files, unless a source is named."""

import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from rulesengine.actuarial.mortality.catalogue import all_tables, search_tables
from rulesengine.actuarial.mortality.soa import published_table, soa_table, table_folder
from rulesengine.diagnostics import RulesEngineError


def rates(table, issue_age):
    row = table.rates[issue_age - table.first_age]
    return row[~np.isnan(row)]


def annuity_due(q, interest):
    alive = np.cumprod([1, *(1 - q[:-1])])
    return sum(p / (1 + interest) ** t for t, p in enumerate(alive))


def test_file_without_byte_order_mark():
    assert rates(soa_table(887), 65)[0] == 0.00994


def test_1958_cso_one_year_term_cost():
    assert rates(soa_table(5), 35)[0] / 1.04 == pytest.approx(0.002413462, abs=5e-10)


def test_am92_select_rates_are_keyed_by_attained_age():
    # 17.454 is the published select annuity; reading row 50 across gives 17.459.
    assert annuity_due(rates(soa_table(2360), 50), 0.04) == pytest.approx(17.454, abs=5e-4)


@pytest.mark.parametrize(
    ("number", "age", "first_years"),
    [
        (3287, 0, [0.00028, 0.00016, 0.00014]),  # durations from 1
        (2361, 50, [0.00103, 0.001495]),  # by attained age
        (2362, 50, [0.001746, 0.002413]),
        (2319, 50, [0.001552, 0.002183]),  # the same axes as those, but by issue age
        (258, 50, [0.00286243, 0.00388866, 0.00603064]),
    ],
)
def test_select_layouts(number, age, first_years):
    assert list(rates(soa_table(number), age)[: len(first_years)]) == first_years


@pytest.mark.parametrize(("number", "period"), [(1447, 15), (1041, 25), (457, 5), (811, 1), (2371, 1)])
def test_select_rates_run_into_the_ultimate(number, period):
    """Durations from 0, a misspelt axis, a wrong declared range, and one-year select as two columns."""
    select, ultimate = (table_folder() / f"t{number}.xml").read_text("utf-8-sig").split("<Table>")[1:]
    if period == 1:
        row = re.findall(r'<Y t="50">(.*?)</Y>', select)
    else:
        row = re.findall(r">([^<>]+)</Y>", select.split('<Axis t="50">')[1].split("</Axis>")[0])
    later = [q for age, q in re.findall(r'<Y t="(\d+)">([^<]+)</Y>', ultimate) if int(age) >= 50 + period]
    assert len(row) == period
    assert list(rates(soa_table(number), 50)) == [float(q) for q in row + later]


def test_ultimate_rates_printed_under_the_issue_age():
    assert list(rates(soa_table(3601), 50)[14:17]) == [0.01477, 0.0195, 0.02147]
    assert len(rates(soa_table(3601, select=False), 100)) == 6  # its notes say that it runs to 105


def test_empty_cells_stay_empty():
    assert np.isnan(soa_table(1076).rates[0, :16]).all()
    assert len(rates(soa_table(1136), 99)) == 22


def test_zeros_after_the_last_age_are_not_rates():
    for select in (True, False):
        assert rates(soa_table(364, select), 95)[-1] >= 0.99999
        assert rates(soa_table(366, select), 95)[-1] == 1


def test_a_table_that_stops_short_is_not_closed():
    assert rates(soa_table(21), 60)[-1] < 1


def test_2001_cso_ultimate_below_25():
    composite, nonsmoker = soa_table(1136, select=False), soa_table(1137, select=False)
    assert list(rates(composite, 0)[[0, 1, 24, 25]]) == [0.00097, 0.00056, 0.00105, 0.00107]
    assert (nonsmoker.first_age, rates(nonsmoker, 16)[0]) == (16, 0.00074)


@pytest.mark.parametrize("number", [*range(1076, 1086), *range(1096, 1106)])
def test_2001_cso_issue_age_0_is_ultimate_where_both_are_printed(number):
    select, ultimate = published_table(number).blocks
    assert [select.cells[0, age + 1] for age in range(16, 25)] == [ultimate.cells[x,] for x in range(16, 25)]


def test_grouped_issue_ages_still_give_ultimate_rates(refused):
    assert "select = false" in refused(soa_table, 355).hint
    assert soa_table(355, select=False).first_age == 15


@pytest.mark.parametrize(
    ("number", "code", "reason"),
    [
        (2975, "table-several", "2 separate tables"),
        (750, "table-not-mortality", "Termination Voluntary"),
        (48, "table-not-mortality", "Selection Factors"),
        (2583, "table-not-mortality", "Projection Scale"),
        (3140, "table-not-mortality", "factors"),
        (3139, "table-not-mortality", "factors"),  # filed as mortality, and all between 0 and 1
        (2855, "table-not-mortality", "Factors"),
        (950, "table-not-mortality", "Remarriage"),
        (2718, "table-not-rates", "1,000 at age 1"),
        (1501, "table-axes", "age and year"),
        (2153, "table-no-ultimate", "no ultimate"),
    ],
)
def test_refusals_say_why(refused, number, code, reason):
    fault = refused(soa_table, number)
    assert fault.code == code
    assert fault.message.startswith(f"Table {number} (")
    assert reason in fault.message


@pytest.mark.parametrize("number", [0, -5, 999_999, 10**400])
def test_unknown_number(refused, number):
    assert refused(soa_table, number).code == "unknown-table"


def test_shared_rates_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        soa_table(42).rates[0, 0] = 0


def test_pymort_and_pandas_are_never_imported():
    script = (
        "import sys; from rulesengine.actuarial.mortality.soa import soa_table; soa_table(42);"
        "sys.exit(bool({'pymort', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_search():
    assert [entry.number for entry in search_tables("2017 loaded cso distinct male nonsm anb")] == [3291]
    assert {42, 44, 46} <= {entry.number for entry in search_tables("1980 CSO male ANB")}
    assert not {36, 44} & {entry.number for entry in search_tables("1980 cso male smoker")}
    assert search_tables("42")[0].name == "1980 CSO - Male, ANB"
    assert search_tables("no such words") == []


def looks_like_mortality(number):
    """Facts of human life that a misread axis, unit or kind of table would break."""
    table, ultimate = soa_table(number), soa_table(number, select=False)
    assert np.nanmin(table.rates) >= 0
    assert np.nanmax(table.rates) <= 1
    by_age = dict(enumerate(ultimate.rates[:, 0], ultimate.first_age))
    assert 0.0001 < by_age.get(60, 0.01) < 0.08
    assert by_age.get(80, 1) > by_age.get(50, 0)
    blocks = published_table(number).blocks
    if len(blocks) > 1:  # where select rates end, the next year's rate is of the same order
        period = len({key[1:] for key in blocks[0].cells})
        age = max(55, table.first_age)
        row = rates(table, age)
        assert 0.75 < row[period] / row[period - 1] < 2.5
        assert row[period] == by_age[age + period]


def test_every_table_loads_as_mortality_or_is_refused_with_the_reason():
    outcomes = Counter()
    for entry in all_tables():
        try:
            soa_table(entry.number)
        except RulesEngineError as error:
            (fault,) = error.diagnostics
            assert fault.message.startswith(f"Table {entry.number} ({entry.name}) ")
            assert fault.hint
            assert entry.is_mortality == (fault.code != "table-not-mortality")
            outcomes[fault.code] += 1
        else:
            looks_like_mortality(entry.number)
            outcomes["loaded"] += 1
    # These counts stand in docs/mortality-tables.md; a change in them must be deliberate.
    assert outcomes == {
        "loaded": 1719,
        "table-not-mortality": 1156,
        "table-several": 106,
        "table-not-rates": 15,
        "table-axes": 9,
        "table-grouped-ages": 6,
        "table-no-ultimate": 1,
    }
    assert outcomes.total() == 3012
