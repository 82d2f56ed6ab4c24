"""Each bad spec is kept beside the message that it must get."""

from pathlib import Path

import pytest

BAD = Path(__file__).parent / "bad"


@pytest.mark.parametrize("name", sorted(path.name for path in BAD.glob("*.toml")))
def test_message(run, monkeypatch, name):
    monkeypatch.chdir(BAD)
    outcome = run("check", name)
    assert (outcome.code, outcome.out) == (2, "")
    said = outcome.err.replace(str(BAD.parents[1].resolve() / "examples"), "tests/examples")
    assert said == (BAD / name).with_suffix(".txt").read_text("utf-8")


@pytest.mark.parametrize("pattern", ["death_benefit", "gross_premium"])
@pytest.mark.parametrize(
    "defaults",
    [("1", "0"), ("1", '"policy_year - 1"'), ('"duration + 1"', "0"), ("1", '"policy_year - first"')],
)
def test_a_pattern_in_a_second_input_for_time_is_refused(run, spec, pattern, defaults):
    text = f"""
        input.first = {{ type = "integer", min = 1, max = 1, default = 1 }}
        input.policy_year = {{ type = "integer", min = 1, max = 40, default = {defaults[0]} }}
        input.duration = {{ type = "integer", min = 0, max = 39, default = {defaults[1]} }}
        use.law = {{ spec = "law/nonforfeiture-1980", with = {{ interest = "5%" }} }}
        rule.insured = "life(mortality(42), 35)"
        rule.{pattern} = "if policy_year <= 2 then 500 else 1000"
    """
    assert "make 'policy_year' a rule" in run("check", spec(text)).err
    assert run("check", spec(text.replace("if policy_year <=", "if first <="))).code == 0
