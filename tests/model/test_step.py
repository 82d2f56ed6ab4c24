"""An amount that is sold in steps."""

import json

import pytest

import rulesengine

FACE = 'input.face = { type = "money", min = 10_000, max = 100_000, step = 1000 }\n'


def test_a_policy_must_be_on_a_step(run, spec):
    path = spec(FACE + 'rule.units = "face / 1000"')
    assert run("quote", path, "face=25000").code == 0
    outcome = run("quote", path, "face=25500")
    assert outcome.code == 2
    assert "face is 25,500.00, which is not a multiple of 1,000.00." in outcome.err
    assert "25,000.00 and 26,000.00" in outcome.err
    with pytest.raises(rulesengine.RulesEngineError, match="row 1"):
        rulesengine.load(path).evaluate({"face": [25_000, 25_000.01]})


def test_a_step_that_floats_cannot_hold(run, spec):
    path = spec(
        'input.share = { type = "number", min = 0, max = 1, step = "0.25%" }\nrule.twice = "2 * share"'
    )
    assert [run("quote", path, f"share={share}").code for share in ("0.0725", "7%", "0.0726")] == [0, 0, 2]


def test_only_its_steps_are_checked(run, spec):
    text = 'check.whole.require = "round(face / 1000) * 1000 == face and (face < 20_100 or face > 20_900)"'
    found = json.loads(run("check", spec(FACE + text), "--json").out)
    assert found["verdict"] == "met"
    assert found["sampled"]["face"][0] == 10_000
    assert all(face % 1000 == 0 for face in found["sampled"]["face"])


def test_a_whole_number_in_steps(run, spec):
    text = 'input.term = { type = "integer", min = 10, max = 30, step = 5 }\ncheck.it.require = "term != 12"'
    found = json.loads(run("check", spec(text), "--json").out)
    assert (found["verdict"], found["cells"], found["every_value"]) == ("met", 5, ["term"])


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ('type = "money", step = 0', "must be a number above 0"),
        ('type = "money", step = "face"', "must be a number above 0"),
        ('type = "integer", step = 2.5', "must be a whole number above 0"),
        ('type = "date", step = 7', "cannot have a 'step'"),
        ("values = [1, 2], step = 1", "cannot have a 'step'"),
        (
            'type = "money", min = 2500, step = 1000',
            "The min of 'face', 2500, is not a multiple of its step.",
        ),
        ('type = "money", default = 2500, step = 1000', "It must be a multiple of 1000."),
    ],
)
def test_a_bad_step_is_refused(run, spec, declared, message):
    outcome = run("quote", spec(f"input.face = {{ {declared} }}"))
    assert outcome.code == 2
    assert message in outcome.err


def test_a_used_spec_keeps_its_step(run, spec):
    spec(FACE + 'rule.units = "face / 1000"', "inner.toml")
    outer = 'input.face = { type = "money", min = 20_000, max = 50_000 }\nuse.inner.spec = "inner.toml"\n'
    assert "to be a multiple of 1000" in run("quote", spec(outer), "face=20000").err
    halved = spec(outer + 'use.inner.with = { face = "face / 2" }\nrule.units = "inner.units"')
    assert run("quote", halved, "face=22000").code == 0
    assert "not a multiple of 1,000" in run("quote", halved, "face=21000").err
