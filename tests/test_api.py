"""`rulesengine.load`, and the commands that read one policy."""

import datetime
import json
import pickle
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars
import pytest

import rulesengine

FIRST = Path(__file__).parent / "examples" / "first-product.toml"
POLICIES = {"issue_age": [35, 60], "sex": ["male", "female"], "face": [100_000, 25_000], "duration": [10, 20]}
ONE = ["issue_age=35", "sex=male", "face=100000"]


def pandas_frame(columns):
    import pandas

    return pandas.DataFrame(columns, index=[7, 3]).convert_dtypes().astype({"sex": "category"})


@pytest.mark.parametrize(
    "shape",
    [
        dict,
        polars.DataFrame,
        pandas_frame,
        lambda columns: {name: np.array(values) for name, values in columns.items()},
        lambda columns: {
            name: [f" {value} ".upper() for value in values] for name, values in columns.items()
        },
        lambda columns: columns | {"face": [Decimal(100_000), 25e3], "duration": np.float32([10, 20])},
    ],
)
def test_columns_in_any_form(shape):
    got = rulesengine.load(FIRST).evaluate(
        shape(POLICIES | {"policy": ["A1", "A2"]}), ["premium", "cash_value"]
    )
    assert {name: values.tolist() for name, values in got.items()} == {
        "premium": [1153.00, 834.00],
        "cash_value": [61.19, 444.53],
    }


def test_single_values_defaults_and_no_policies():
    spec = rulesengine.load(FIRST)
    assert spec.evaluate({"issue_age": 35, "sex": "male", "face": [1e5, 1e5]}, ["cash_value"])[
        "cash_value"
    ].tolist() == [0, 0]
    assert spec.evaluate({"face": 50_000}, ["size_discount"])["size_discount"].tolist() == [0.5]
    assert spec.evaluate(dict.fromkeys(POLICIES, ()), ["premium"])["premium"].shape == (0,)


def test_many_policies_agree_with_each_alone():
    random, spec = np.random.default_rng(0), rulesengine.load(FIRST)
    many = {
        "issue_age": random.integers(18, 81, 200_000),
        "sex": random.choice(["male", "female"], 200_000),
        "face": random.integers(1_000_000, 500_000_000, 200_000) / 100,
        "duration": random.integers(0, 21, 200_000),
    }
    together = spec.evaluate(many)
    for row in random.integers(0, 200_000, 10):
        alone = rulesengine.load(FIRST).evaluate({name: values[row] for name, values in many.items()})
        assert {name: values[row] for name, values in together.items()} == {
            name: v[0] for name, v in alone.items()
        }


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"face": [100_000, None]}, "face is blank"),
        ({"face": [100_000, float("nan")]}, "face is blank"),
        ({"face": np.ma.array([1e5, 1e5], mask=[0, 1])}, "face is blank"),
        ({"face": [100_000, ""]}, "from 10,000.00 to 5,000,000.00"),
        ({"face": [100_000, float("inf")]}, "face cannot be"),
        ({"face": [100_000, "25,000"]}, "Leave out the commas"),
        ({"face": [100_000, 9_999.99]}, "at least 10,000.00"),
        ({"sex": ["male", "femal"]}, "Use 'male' or 'female'"),
        ({"sex": [0, 1]}, "Use 'male' or 'female'"),
        ({"issue_age": [35, 35.5]}, "a whole number from 18 to 80"),
        ({"issue_age": [35, True]}, "issue_age cannot be"),
        ({"duration": [10, 41]}, r"at most 40 \(100 - issue_age\)"),
        ({"face": [1e5]}, "differ in length"),
        ({"interest": 0.03}, "is a parameter"),
    ],
)
def test_a_bad_value_is_refused(change, said):
    with pytest.raises(rulesengine.RulesEngineError, match=said) as refused:
        rulesengine.load(FIRST).evaluate(POLICIES | change, ["premium"])
    assert str(pickle.loads(pickle.dumps(refused.value))) == str(refused.value)


def test_a_default_does_not_stand_in_unseen():
    spec, columns = rulesengine.load(FIRST), {"Issue Age": 35, "SEX": "male"}
    assert spec.evaluate(columns | {"Duration": 10}, ["cash_value"])["cash_value"] == 61.19
    with pytest.raises(rulesengine.RulesEngineError, match="Did you mean 'duration'"):
        spec.evaluate(columns | {"durtion": 10}, ["cash_value"])
    with pytest.raises(rulesengine.RulesEngineError, match="Did you mean 'duration'"):
        spec.evaluate(columns | {"Policy Year": 10}, ["cash_value"])
    with pytest.warns(UserWarning, match="duration.*POL_YR"):
        spec.evaluate(columns | {"POL_YR": 10}, ["cash_value"])


def test_a_bad_row_is_named_by_its_label():
    with pytest.raises(rulesengine.RulesEngineError, match="row 1, counting from 0\n  its index is 3"):
        rulesengine.load(FIRST).evaluate(pandas_frame(POLICIES | {"face": [1e5, 5]}), ["premium"])


def test_results_of_every_kind(spec):
    path = spec("""
        input = { day = { type = "date" }, big = { type = "flag" }, insured = { type = "life" } }
        rule = { later = "day + 1", size = "if big then 'large' else 'small'", q = "death_rate(insured, 1)" }
    """)
    lives = ["life(mortality(5), 35)", "life(mortality(5), 0)"]
    got = rulesengine.load(path).evaluate(
        {"day": ["2024-02-28", datetime.date(1999, 12, 31)], "big": ["Yes", 0], "insured": lives}
    )
    assert got["later"].tolist() == [datetime.date(2024, 2, 29), datetime.date(2000, 1, 1)]
    assert (got["size"].tolist(), got["q"].tolist()) == (["large", "small"], [0.00251, 0.00708])


def test_quote(run):
    outcome = run("quote", FIRST, *ONE, "duration=10", "--show", "premium,cash_value", "--json")
    assert json.loads(outcome.out) == {"premium": 1153, "cash_value": 61.19}
    assert json.loads(run("quote", FIRST, *ONE, "--set", "policy_fee=75", "--json").out)["premium"] == 1168


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (ONE[:2], "Input 'face' is missing"),
        ([*ONE, "durtion=3"], "Did you mean 'duration'"),
        ([*ONE, "10"], "NAME=VALUE"),
        ([*ONE, "face=2e5"], "twice"),
        ([*ONE, "--show", "premum"], "Did you mean 'premium'"),
        ([*ONE, "--set", "interest=4.5"], "If you meant 4.5%"),
        ([*ONE, "interest=4.5"], "If you meant 4.5%"),
        ([*ONE, "--set", "policy_fee=sixty"], "needs a number"),
        ([*ONE, "--set", "intrest=4%"], "Did you mean 'interest'"),
    ],
)
def test_quote_refuses(run, arguments, said):
    outcome = run("quote", FIRST, *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert said in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_spec_saved_on_windows(run, tmp_path, encoding):
    text = FIRST.read_text("utf-8").replace("Banded", "Bandé").replace("\n", "\r\n")
    (path := tmp_path / "saved.toml").write_bytes(text.encode(encoding))
    assert rulesengine.load(path).title == "Bandé whole life"
    assert run("test", path).code == 0


def test_the_library_works_from_any_folder(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "law/nonforfeiture-1980" in run("list").out
    assert "minimum_cash_value" in run("list", "law/nonforfeiture-1980").out
    assert "3287" in run("tables", "2017", "CSO").out
    assert "Did you mean 'products/whole-life'" in run("check", "products/wholelife").err


def test_a_used_spec_sees_the_products_own_pattern(spec):
    # Computed from the statute by a separate program.
    path = spec("""
        input.duration = { type = "integer", min = 0, max = 65 }
        parameter.interest = "5.5%"
        use.graded.spec = "law/nonforfeiture-1980"
        use.level = { spec = "law/nonforfeiture-1980", with = { death_benefit = 1000, gross_premium = 1 } }
        [rule]
        insured = "life(mortality(42), 35)"
        death_benefit = "if duration < 2 then 500 else 1000"
        gross_premium = "if duration < 5 then 10 else 20"
    """)
    got = rulesengine.load(path).evaluate(
        {"duration": 10}, ["graded.minimum_cash_value", "level.minimum_cash_value"]
    )
    assert [round(values[0], 6) for values in got.values()] == [55.745712, 78.935888]


def test_a_time_with_a_zone_is_read_on_its_own_day(spec):
    product = rulesengine.load(spec('input.on.type = "date"\nrule.it = "day(on)"'))
    late = polars.Series([datetime.datetime(2026, 6, 30, 22)]).dt.replace_time_zone("America/New_York")
    frame = polars.DataFrame({"on": late})
    assert product.evaluate(frame)["it"].tolist() == [30]
    with pytest.raises(rulesengine.RulesEngineError, match="not LazyFrame"):
        product.evaluate(frame.lazy())


@pytest.mark.parametrize("dtype", [str, object, None])
def test_rare_texts_among_many_common_ones(spec, dtype):
    worth = {"male": 1, "mule": 2, "MALE": 1, "mâle": 3, "男": 4, "m": 5}
    rows = ", ".join(f'["{word}", {value}]' for word, value in worth.items() if word != "MALE")
    words = ", ".join(f'"{word}"' for word in worth if word != "MALE")
    product = rulesengine.load(spec(f'input.a.values = [{words}]\ntable.t = {{ by = "a", rows = [{rows}] }}'))
    column = ["male", "m", "m"] * 7000
    column[1], column[8191], column[8193], column[-1] = "mule", "MALE", "mâle", "男"
    given = np.array(column, dtype) if dtype else column
    assert product.evaluate({"a": given}, ["t"])["t"].tolist() == [worth[word] for word in column]


def test_a_stray_flag_among_many_ones_is_refused(spec):
    product = rulesengine.load(spec('input.n.type = "integer"\nrule.x = "n"'))
    with pytest.raises(rulesengine.RulesEngineError, match="row 3001"):
        product.evaluate({"n": [1] * 3001 + [True] + [1] * 3000})
