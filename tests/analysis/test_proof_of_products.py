"""The proof, on whole products under the law."""

import json
from pathlib import Path

import numpy as np
import pytest

import rulesengine

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_check_of_an_example_is_proved(run, path):
    checks = json.loads(run("check", path, "--json").out)["checks"]
    assert checks
    assert [check["name"] for check in checks if not check["proved"]] == []


def test_the_minimum_value_of_a_term_whose_fee_counts(run, tmp_path):
    """It is a ratio of two present values, each linear in 1 / face. Its greatest is found from 2,000 faces."""
    text = (
        (EXAMPLES / "renewable-term.toml").read_text("utf-8").replace("excluded = true", "excluded = false")
    )
    (path := tmp_path / "term.toml").write_text(text, "utf-8")
    policy = {"issue_age": 50, "sex": "male", "smoker": "smoker", "term": 30}
    faces = np.geomspace(100_000, 5_000_000, 2000).round(2)
    values = rulesengine.load(path).evaluate(policy | {"face": faces}, ["greatest_minimum_value"])
    values = np.asarray(values["greatest_minimum_value"])
    assert np.ptp(values) > 0.1
    middle, held = values[1000:1002].mean(), [f"{name}={value}" for name, value in policy.items()]
    tight = {
        "below": f"greatest_minimum_value <= {values.max() + 1e-4}",
        "apart": f"(greatest_minimum_value - {middle})^2 > 1e-10",
    }
    path.write_text(
        text + "".join(f'\n[check.{name}]\nrequire = "{each}"' for name, each in tight.items()), "utf-8"
    )
    checks = {check["name"]: check for check in json.loads(run("check", path, *held, "--json").out)["checks"]}
    assert checks["law.exemption_applies"]["proved"]
    assert checks["below"]["proved"]
    assert faces[999] < checks["apart"]["worst"]["inputs"]["face"] < faces[1002]
