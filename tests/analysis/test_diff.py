import json
from pathlib import Path

import pytest

from rulesengine.analysis.diff.compare import compare_specs
from rulesengine.engine.calculation import Calculation
from rulesengine.engine.loading import load_program

FIRST = Path(__file__).parent.parent / "examples" / "first-product.toml"
BASE = """
[input]
age = { type = "integer", min = 20, max = 29 }
sex = { values = ["male", "female"] }
face = { type = "money", min = 10_000, max = 100_000 }
[parameter]
fee = 60
[table.load]
by = ["sex"]
rows = [["male", 2], ["female", 1]]
[band.discount]
on = "face"
rows = [{ from = 0, value = 0 }, { from = 50_000, value = 0.5 }]
[rule]
rate = "age / 10 + load"
premium = "round(face / 1000 * (rate - discount) + fee, 2)"
[check.positive]
require = "rate > 0"
cite = "Section 1"
"""


@pytest.fixture
def diff(run):
    def diff(*arguments):
        outcome = run("diff", *arguments, "--json")
        found = json.loads(outcome.out)
        assert outcome.code == (0 if found["same"] else 1)
        assert run("diff", *arguments).code == outcome.code
        return found | {"values": {value["name"]: value for value in found["values"]}}

    return diff


@pytest.fixture
def edited(spec, diff):
    def edited(*edits, base=BASE):
        text = base
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        return diff(spec(base, "old.toml"), spec(text, "new.toml"))

    return edited


def details(found):
    return {
        (change["section"], change["name"], detail["key"]): (detail["old"], detail["new"])
        for change in found["changes"]
        for detail in change["details"]
    }


def test_spacing_comments_brackets_and_order_are_no_change(edited):
    found = edited(
        *("age / 10 + load", "(age/10.0)+load # by sex"),
        *('["male", 2], ["female", 1]', '["female", "100%"], ["male", 2]'),
    )
    assert found["same"]


def test_brackets_that_matter_are_a_change(edited):
    found = edited("age / 10 + load", "age / (10 + load)")
    assert details(found) == {("rule", "rate", "formula"): ("age / 10 + load", "age / (10 + load)")}
    assert found["untouched"] == ["discount", "load"]


@pytest.mark.parametrize(
    ("old", "new", "where", "expected"),
    [
        ("fee = 60", "fee = 61", ("parameter", "fee", "value"), ("60", "61")),
        ("max = 29", "max = 30", ("input", "age", "max"), ("29", "30")),
        ('"female", 1]', '"female", 3]', ("table", "load", "row sex = female"), ("1", "3")),
        ("from = 50_000", "above = 50_000", ("band", "discount", "row above 50,000"), (None, "0.5")),
        ("rate > 0", "rate >= 0", ("check", "positive", "require"), ("rate > 0", "rate >= 0")),
        ("Section 1", "Section 2", ("check", "positive", "cite"), ("Section 1", "Section 2")),
        ("[rule]", '[rule]\nmore = "1"', ("rule", "more", "formula"), (None, "1")),
    ],
)
def test_each_kind_of_change_is_named(edited, old, new, where, expected):
    assert details(edited(old, new))[where] == expected


def test_largest_rise_and_fall_and_where(edited):
    rate = edited("age / 10 + load", "age / 10 + load + (age - 22) / 100")["values"]["rate"]
    assert (rate["cells"], rate["changed"]) == (20, 18)
    assert (rate["rise"]["cells"], rate["rise"]["by"], rate["rise"]["inputs"]["age"]) == (14, 0.07, 29)
    assert (rate["fall"]["cells"], rate["fall"]["by"], rate["fall"]["inputs"]["age"]) == (4, 0.02, 20)
    assert (rate["fall"]["old"], rate["fall"]["new"]) == (4, 3.98)


def test_an_edge_that_moves_by_a_cent_is_found(edited):
    discount = edited("from = 50_000", "above = 50_000")["values"]["discount"]
    assert (discount["changed"], discount["fall"]["inputs"]) == (1, {"face": 50_000})


def test_edges_of_both_specs_are_crossed(spec, diff):
    text = """
        [input]
        a = {{ type = "money", min = 0, max = 1000 }}
        b = {{ type = "money", min = 0, max = 1000 }}
        [rule]
        x = "{}"
    """
    old, new = (
        spec(text.format("if a == 123 then 1 else 0"), "a.toml"),
        spec(text.format("if b == 456 then 2 else 0")),
    )
    assert diff(old, new)["values"]["x"]["changed"] > 0
    both = diff(old, new, "x", "x", "a=123")["values"]["x"]
    assert both["rise"]["inputs"] == {"a": 123, "b": 456}


def test_an_edge_on_a_worked_out_amount_is_met_once(edited):
    base = """
        [input]
        face = { type = "money", min = 0, max = 1000 }
        [rule]
        x = "if face * 3 >= 600 then 1 else 0"
    """
    found = edited("then 1", "then 2", base=base)
    assert {199.99, 200} <= set(found["sampled"]["face"])
    assert found["values"]["x"]["cells"] == len(found["sampled"]["face"])
    moved = edited("600", "600.03", base=base)["values"]["x"]
    assert (moved["changed"], moved["fall"]["inputs"]) == (1, {"face": 200})


def test_policies_that_only_one_spec_allows(edited):
    values = edited("min = 20, max = 29", "min = 21, max = 32", "max = 100_000", "max = 200_000")["values"]
    rate = values["rate"]
    assert (rate["cells"], rate["changed"]) == (18, 0)
    assert (rate["only_old_allows"]["cells"], rate["only_new_allows"]["cells"]) == (2, 6)
    assert values["discount"]["only_new_allows"]["inputs"] == {"face": 100_000.01}


def test_a_limit_that_is_a_formula(edited):
    base = BASE.replace("[parameter]", 'year = { type = "integer", min = 0, max = "30 - age" }\n[parameter]')
    rate = edited("30 - age", "31 - age", base=base.replace("+ load", "+ year"))["values"]["rate"]
    assert (rate["cells"], rate["only_new_allows"]["cells"]) == (sum(range(2, 12)), 10)


def test_choices_are_matched_by_their_text(edited):
    found = edited(
        '["male", "female"]', '["unisex", "female", "male"]', '"female", 1]', '"female", 1], ["unisex", 1.5]'
    )
    rate = found["values"]["rate"]
    assert (rate["cells"], rate["changed"], rate["only_new_allows"]["inputs"]["sex"]) == (20, 0, "unisex")


def test_an_input_that_only_one_spec_has(edited):
    found = edited(
        "[parameter]",
        'smoker = { type = "flag" }\n[parameter]',
        "+ load",
        "+ load + (if smoker then 1 else 0)",
    )
    rate = found["values"]["rate"]
    assert (rate["cells"], rate["changed"], rate["rise"]["inputs"]["smoker"]) == (40, 20, True)


def test_cells_in_which_only_one_has_a_value(edited):
    rate = edited("age / 10", "age / 10 + (if sex == 'male' then 0 / (age - 25) else 0)")["values"]["rate"]
    lost = rate["only_old_has_value"]
    assert (rate["changed"], rate["same"]) == (0, False)
    assert (lost["cells"], lost["inputs"], lost["old"], lost["new"]) == (
        1,
        {"age": 25, "sex": "male"},
        4.5,
        None,
    )
    assert "zero" in lost["why"]


def test_changes_within_used_specs_and_rate_files(spec, diff, tmp_path):
    paths = []
    for folder, cap, rate in (("old", 4, "1.25"), ("new", 5, "1.26")):
        spec(f"[parameter]\ncap = {cap}", f"{folder}/law.toml")
        (tmp_path / folder / "rates.csv").write_text(f"age,rate\n1,1.10\n2,{rate}\n")
        (tmp_path / folder / "q.csv").write_text(f"age,q\n0,0.0{cap}\n1,0.5\n2,1\n")
        text = """
            input.age = { type = "integer", min = 1, max = 2 }
            table.rate = { by = ["age"], file = "rates.csv" }
            use.law.spec = "law.toml"
            rule.most = "law.cap * 2"
            rule.deaths = "death_rate(life(mortality_file('q.csv'), 0), 1)"
        """
        paths.append(spec(text, f"{folder}/product.toml"))
    found = diff(*paths)
    assert [change["name"] for change in found["changes"]] == ["rate", "law.cap", "q.csv"]
    assert {name: value["rise"]["by"] for name, value in found["values"].items()} == {
        "most": 2,
        "deaths": 0.01,
        "rate": 0.01,
    }


def test_a_new_rule_that_a_used_spec_takes_by_name(spec, edited):
    spec('input.extra = { type = "number", default = 0 }\nrule.total = "extra + 1"', "law.toml")
    found = edited(
        "[rule]", '[rule]\nextra = "5"', base='[use.law]\nspec = "law.toml"\n[rule]\nx = "law.total"'
    )
    assert found["values"]["x"]["rise"]["by"] == 5


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("net_premium", "law.net_level_premium", True),
        (
            "insurance(insured, interest)",
            "1 - interest / (1 + interest) * annuity_due(insured, interest)",
            True,
        ),
        ("law.future_benefits - 1000 * insurance(insured, interest, at = duration)", "0", True),
        ("face * 0.1 * 3", "face * 0.3", True),
        ("face * 100_000", "face * 100_000 + 0.01", False),
        ("round(face * 0.0123, 2)", "round_down(face * 0.0123, 2)", False),
        ("interest / 1e9", "interest / 2e9", False),
        ("sex", "'male'", False),
    ],
)
def test_float_noise_is_no_difference_but_a_cent_is(diff, one, other, same):
    assert diff(FIRST, one, other)["same"] is same


def test_the_worst_counterexample_between_two_specs(spec, run):
    ours = spec(BASE.replace("age / 10", "min(age, 27) / 10").replace("rate", "ours"), "ours.toml")
    outcome = run("diff", ours, spec(BASE), "ours", "rate")
    assert outcome.out.splitlines()[:5] == [
        "Different: ours and rate differ in 4 of 20 cells.",
        "The worst is at age = 29, sex = male:",
        "  ours    4.7",
        "  rate    4.9",
        "  out by  0.2",
    ]


def test_values_that_cannot_be_walked_are_said_to_be_left_out(edited):
    found = edited("+ 1", "+ 2", base='input.n.type = "integer"\nrule.x = "n + 1"')
    assert "no end to the values of 'n'" in found["not_compared"]["x"]


def test_set_changes_the_new_spec_alone(spec, diff):
    assert diff(spec(BASE), spec(BASE), "--set", "fee=59.99")["values"]["premium"]["fall"]["by"] == 0.01


def test_unsaved_text_against_the_saved_spec(spec):
    path = spec(BASE)
    unsaved = load_program(path, text=path.read_text().replace("fee = 60", "fee = 75"))
    (effect,) = compare_specs(Calculation(load_program(path)), Calculation(unsaved)).effects
    assert (effect.new.name, effect.changed, effect.rises.case.by) == ("premium", effect.cells, 15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "diff compares two specs, or two rules."),
        (("rate", "rat"), "Did you mean 'rate'?"),
        (("rate", "sex"), "'rate' is a number, but 'sex' is text."),
        (("1 / 0", "2 / 0"), "Neither has a value"),
        (("missing.toml", "rate"), "There is no spec 'missing.toml'."),
        (("rate", "rate", "age=35"), "has no input 'age'"),
    ],
)
def test_bad_input(run, arguments, message):
    outcome = run("diff", FIRST, *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    "other", ["round(round(face * 0.01234, 3), 2)", "round_to(face * 0.01234, 0.01, ties = 'down')"]
)
def test_two_ways_of_rounding_are_told_apart(spec, diff, other):
    assert not diff(spec(BASE), "round(face * 0.01234, 2)", other)["same"]


def test_a_mortality_file_that_only_a_check_reads(spec, diff):
    text = """check.it.require = "death_rate(life(mortality_file('q.csv'), 0), 1) < 0.15" """
    paths = [spec(text, f"{folder}/spec.toml") for folder in "ab"]
    for path, rate in zip(paths, (0.1, 0.2), strict=True):
        path.with_name("q.csv").write_text(f"age,rate\n0,{rate}\n1,1\n")
    assert [change["name"] for change in diff(*paths)["changes"]] == ["q.csv"]


def test_a_total_over_a_table_that_changed(edited):
    base = (
        'table.block = { columns = ["face"], rows = [[100], [200]] }\nrule.total = "sum(p in block: p.face)"'
    )
    rise = edited("[200]", "[900]", base=base)["values"]["total"]["rise"]
    assert (rise["old"], rise["new"]) == (300, 1000)


def test_a_product_lists_only_its_own_changes(diff, tmp_path):
    old = FIRST.with_name("final-expense.toml")
    text = old.read_text(encoding="utf-8").replace('["WA"]', '["WA", "TX"]')
    text = text.replace('interest = "4%"', 'interest = "if issue_age > 70 then 3.5% else 4%"')
    rates = "final-expense-rates.csv"
    (tmp_path / rates).write_bytes(old.with_name(rates).read_bytes())
    (tmp_path / "new.toml").write_text(text, encoding="utf-8")
    found = diff(old, tmp_path / "new.toml")
    changes = [(change["section"], change["name"], change["status"]) for change in found["changes"]]
    assert changes == [("input", "state", "changed"), ("term", "interest", "changed")]
    assert found["values"]["interest"]["changed"] == 15  # ages 71 to 85
    assert "premium" in found["untouched"] and "rate_a_year_older" not in found["untouched"]
