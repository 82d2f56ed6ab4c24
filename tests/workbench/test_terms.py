"""A spec with [product] in the workbench: its terms as forms, their faults, and its verdict."""

import re

import pytest

from rulesengine.spec.product import shipped_kinds
from rulesengine.workbench.copying import starter as starter_of
from rulesengine.workbench.edit.edits import Edit
from rulesengine.workbench.edit.toml_text import read
from rulesengine.workbench.session import Bench
from rulesengine.workbench.templating import compliance_view
from rulesengine.workbench.views.checking import checked
from rulesengine.workbench.views.editing import edited
from rulesengine.workbench.views.review import review

LAST = 'extended_term = "minimum"  # Or "none".\n'
MODES = "modal_factors = { annual = 1, monthly = 0.0875 }\n"
OWN_KIND = """
    title = "Fee plan"
    [kind]
    name = "fee plan"
    [term]
    fee = { type = "money", label = "Yearly fee", help = "In dollars." }
    billing = { values = ["advance", "arrears"], default = "advance", label = "Billing" }
    [rule]
    total = "2 * fee"
"""


@pytest.fixture(scope="module")
def bench():
    return Bench(starter_of())


def typing(bench, text=None, **typed):
    edits = [Edit("set", ("product", *name.split("__")), value) for name, value in typed.items()]
    return edited(bench, text or bench.on_disk(), edits)


def fields(answer):
    return {".".join(map(str, each.path)): each for form in answer.forms for each in form.fields}


@pytest.mark.parametrize("kind", shipped_kinds())
def test_each_stated_term_has_one_field_and_the_kinds_working_has_none(kind):
    bench = Bench(starter_of(kind))
    answer, data = typing(bench), read(bench.on_disk())
    grouped = [name for group in answer.groups for name in group.terms]
    assert answer.problems == [] and len(grouped) == len(set(grouped))
    assert data["product"].keys() - set(grouped) == {"kind", "states"}
    entries = {form.path for form in answer.forms if form.section in ("rule", "check", "use", "table")}
    assert all(name in data[section] for section, name in entries)


def test_a_field_has_its_terms_label_help_choices_and_default(bench):
    found = fields(typing(bench))
    claims, underwriting = found["product.claims"], found["product.underwriting"]
    assert (claims.text, claims.choices) == ("year end", ["year end", "immediate"])
    assert (underwriting.text, underwriting.default) == ("", "ordinary")
    assert found["product.policy_fee"].label == "Annual policy fee" and found["product.policy_fee"].help
    assert len(found["product.states"].choices) == 51
    modes = ("annual", "semiannual", "quarterly", "monthly")
    assert [found[f"product.modal_factors.{mode}"].text for mode in modes] == ["1", "", "", "0.0875"]


@pytest.mark.parametrize(
    ("typed", "old", "new"),
    [
        ({"policy_fee": "$1,250.50"}, "\npolicy_fee = 60", "\npolicy_fee = 1250.50"),
        ({"interest": "3.5 %"}, '"3.75%"', '"3.5%"'),
        ({"premium_years": '"90 - issue_age"'}, '"lifetime"  #', '"90 - issue_age"  #'),
        ({"premium_years": "20"}, '"lifetime"  #', "20  #"),
        ({"issue_date": "Mar 1, 2026"}, "2026-01-01", "2026-03-01"),
        ({"claims": "Immediate"}, '"year end"', '"immediate"'),
        ({"fee_excluded": "false"}, "fee_excluded = true", "fee_excluded = false"),
        ({"states": "wa, ny tx"}, '["WA"]', '["WA", "NY", "TX"]'),
        ({"states": "All"}, '["WA"]', '"all"'),
        ({"modal_factors__monthly": ""}, ", monthly = 0.0875 }", " }"),
        ({"modal_factors__quarterly": "0.26"}, "0.0875 }", "0.0875, quarterly = 0.26 }"),
        ({"waiver_premium": "25"}, LAST, f"{LAST}waiver_premium = 25\n"),
        ({"waiver_premium": "", "interest": "3.75%"}, LAST, LAST),
    ],
)
def test_a_term_changes_only_its_own_characters(bench, typed, old, new):
    answer, text = typing(bench, **typed), bench.on_disk()
    assert answer.problems == [] and text.count(old) == 1
    assert answer.text == text.replace(old, new)


def test_a_first_modal_factor_keeps_the_annual_one(bench):
    answer = typing(bench, bench.on_disk().replace(MODES, ""), modal_factors__monthly="0.0875")
    assert f"{LAST}{MODES}" in answer.text and answer.problems == []


@pytest.mark.parametrize(
    ("typed", "places"),
    [
        ({"interest": "4"}, ["interest"]),  # 4% or 400%?
        ({"interest": "4% + duration"}, ["interest"]),
        ({"policy_fee": "-5"}, ["policy_fee"]),
        ({"issue_date": "3/4/2026"}, ["issue_date"]),
        ({"states": "WA, Texas"}, ["states"]),
        ({"states": ""}, ["states"]),
        ({"claims": "", "select": ""}, ["select", "claims"]),
        ({"table_form": "unisex"}, ["male_share"]),
        ({"male_share": "50%"}, ["male_share"]),
        ({"valuation_interest": "3%"}, ["reserve"]),
        ({"modal_factors__monthly": "x"}, ["modal_factors.monthly"]),
        ({"modal_factors__monthly": "2"}, ["modal_factors.monthly"]),
        ({"rate": "1000 * premium / face"}, ["rate"]),  # the circle is found in the kind's file
    ],
)
def test_a_fault_in_a_term_is_on_its_field(bench, typed, places):
    answer = typing(bench, **typed)
    paths = [".".join(problem.path) for problem in answer.problems]
    assert paths == [f"product.{place}" for place in places] and fields(answer).keys() >= set(paths)


def test_what_the_kind_refuses_while_checking_is_on_its_term(bench):
    (problem,) = checked(bench.calculation(typing(bench, death_benefit="1").text)).problems
    assert problem.path == ("product", "death_benefit")


def test_a_misspelt_term_can_be_removed(bench):
    text = bench.on_disk().replace(LAST, f"{LAST}intrest = 1\n")
    assert [problem.path for problem in typing(bench, text).problems] == [("product", "intrest")]
    assert typing(bench, text, intrest="").text == bench.on_disk()


def test_completion_has_the_kinds_public_names_and_not_its_working(bench):
    words = {word.name for word in typing(bench).words}
    assert {"minimum_cash_value", "duration", "interest", "size_charge", "round_up"} <= words
    assert not words & {"counted_fee", "least_face"} and not [word for word in words if "." in word]


def test_the_compliance_view_starts_with_the_products_own_entries(bench):
    own, kinds, *_ = compliance_view(bench.program(bench.on_disk())).split("<h2")[1:]
    names = set(re.findall("<code>(.+?)</code></h3>", own))
    assert names == read(bench.on_disk())["product"].keys() - {"kind", "states"} | {"loading", "size_charge"}
    assert "<code>counted_fee</code>" in kinds


@pytest.mark.parametrize(
    ("typed", "outcome", "status", "rows"),
    [
        ({}, "met", "passed", [("met", ["WA"])]),
        ({"interest": "6%"}, "failed", "failed", [("failed", ["WA"])]),
        (
            {"issue_date": "1950-01-01", "states": "WA NY"},
            "not shown",
            "warning",
            [("not shown", ["WA", "NY"])],
        ),
    ],
)
def test_the_three_verdicts(bench, typed, outcome, status, rows):
    answer = checked(bench.calculation(typing(bench, **typed).text))
    assert (answer.outcome, answer.status) == (outcome, status)
    assert [(row.verdict, row.states) for row in answer.states] == rows
    assert bool(answer.open_points) == (outcome == "not shown")
    assert ("The interest rate is within the maximum" in answer.states[0].reasons) == (outcome == "failed")


def test_saving_shows_the_products_values_and_not_the_kinds_working(bench):
    saved = bench.on_disk().replace("min = 18, max = 80", "min = 35, max = 37")
    changed = review(bench, saved.replace("value = 1.25", "value = 1.40"), saved).values
    assert {each.label: each.rise for each in changed} == {
        "Expense charge per 1,000": "0.15",
        "Annual rate per 1,000": "0.15",
        "Annual premium": "37.50",  # on each of just under 250 units
        "Modal premium": "37.50",
    }


def test_a_companys_own_kind(spec):
    spec(OWN_KIND, "plan.toml")
    bench = Bench(spec('[product]\nkind = "plan.toml"\nfee = 5'))
    answer = typing(bench, billing="arrears", fee="7")
    assert [(group.title, group.terms) for group in answer.groups] == [
        ("Fee plan", ["fee"]),
        ("Terms that have a default", ["billing"]),
    ]
    assert read(answer.text)["product"] == {"kind": "plan.toml", "fee": 7, "billing": "arrears"}
    assert answer.problems == [] and "product.states" not in fields(answer)
