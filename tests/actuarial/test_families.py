"""Named tables, held against the titles of the SOA's own files."""

import re
from itertools import product

import numpy as np
import pytest

from rulesengine.actuarial.mortality.families import (
    AGE_BASES,
    FAMILY_NAMES,
    SEXES,
    SMOKER_CLASSES,
    named_table,
    table_number,
)
from rulesengine.actuarial.mortality.makeham import makeham_table
from rulesengine.actuarial.mortality.soa import published_table, soa_table
from rulesengine.diagnostics import RulesEngineError

EVERY_TABLE = [
    (name, sex, smoker, basis)
    for name, sex, smoker, basis in product(FAMILY_NAMES, SEXES, SMOKER_CLASSES, AGE_BASES)
    if smoker == "composite" or name >= "1980"
]


@pytest.mark.parametrize(("name", "sex", "smoker", "basis"), EVERY_TABLE)
def test_title_matches_and_the_table_closes(name, sex, smoker, basis):
    title = published_table(table_number(name, sex, smoker, basis)).title
    assert title.replace("Loaded ", "").startswith(name)
    words = set(re.findall(r"\w+", title.replace("Smoker Distinct", "").lower()))
    assert words & set(SEXES) == (set() if name == "1941 CSO" else {sex})
    assert words & {"smoker", "nonsmoker"} == {smoker} - {"composite"}
    assert words & {"anb", "alb"} == {"anb" if basis == "nearest" else "alb"}
    assert not words & {"basic", "experience", "unloaded", "preferred", "blend", "residual"}
    for select in (None, False):
        assert (np.nanmax(named_table(name, sex, smoker, basis, select).rates, axis=1) == 1).all()


def test_select_is_the_default_only_where_the_table_has_it():
    assert (
        named_table("2017 CSO", "male").rates[35, 0]
        < named_table("2017 CSO", "male", select=False).rates[35, 0]
    )
    assert named_table("1980 CSO", "male").rates[35, 0] == 0.00211
    assert named_table("1941 CSO", None).rates[35, 0] == 0.00459


def test_1980_select_factors():
    select, ultimate = named_table("1980 CSO", "male", select=True), named_table("1980 CSO", "male")
    assert select.rates[35, :2] == pytest.approx([0.75 * 0.00211, 0.80 * 0.00224], rel=1e-14)
    np.testing.assert_array_equal(select.rates[:, 10:], ultimate.rates[:, 10:])
    assert "select factors" in select.name


@pytest.mark.parametrize(("sex", "and_over", "tenth_year"), [("male", 65, 0.70), ("female", 70, 0.80)])
def test_last_row_of_factors_serves_older_ages_and_the_final_1_stays(sex, and_over, tenth_year):
    select = named_table("1980 CSO", sex, "smoker", select=True)
    factors = select.rates / named_table("1980 CSO", sex, "smoker").rates
    assert factors[85 - 15, :10] == pytest.approx(factors[and_over - 15, :10])
    assert factors[85 - 15, 9] == pytest.approx(tenth_year)
    assert (np.nanmax(select.rates, axis=1) == 1).all()


@pytest.mark.parametrize(
    ("arguments", "code", "hint"),
    [
        (("2017 CS0", "male"), "unknown-table", "Did you mean '2017 CSO'?"),
        (("2017 CSO", None), "table-needs-sex", "'female'"),
        (("1941 CSO", "M"), "unknown-sex", "'male'"),
        (("2017 CSO", "male", "Smokr"), "unknown-smoker-class", "Did you mean 'smoker'?"),
        (("1958 CSO", "male", "smoker"), "unknown-smoker-class", "Use 'composite'."),
        (("2017 CSO", "male", "smoker", "next"), "unknown-age-basis", "'last'"),
        (("1980 CET", "male", "composite", "last", True), "table-not-select", "Leave out"),
    ],
)
def test_refusals(refused, arguments, code, hint):
    fault = refused(named_table, *arguments)
    assert fault.code == code
    assert hint in fault.hint


@pytest.mark.parametrize(
    "load",
    [
        lambda: soa_table(750),
        lambda: soa_table(999_999),
        lambda: named_table("2017 CSO", None),
        lambda: named_table("1958 CSO", "male", select=True),
        lambda: makeham_table(0, -1, 2),
    ],
)
def test_mortality_messages_are_sentences(load):
    with pytest.raises(RulesEngineError) as caught:
        load()
    message = caught.value.diagnostics[0].message
    assert message[0].isupper()
    assert message.endswith(".")
