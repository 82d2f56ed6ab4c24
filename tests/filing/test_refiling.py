"""The statement of what changed, from `diff -o`."""

import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def statement(run, words, tmp_path):
    """Of the final expense example, against a copy in which each text is replaced by the next."""

    def statement(*texts, code=1):
        shutil.copytree(EXAMPLES, tmp_path / "new")
        for path in (tmp_path / "new").glob("final-expense*"):
            text = path.read_text(encoding="utf-8")
            for old, new in zip(texts[::2], texts[1::2], strict=True):
                text = text.replace(old, new)
            path.write_text(text, encoding="utf-8")
        outcome = run(
            "diff",
            EXAMPLES / "final-expense.toml",
            tmp_path / "new" / "final-expense.toml",
            "-o",
            tmp_path / "out",
        )
        assert outcome.code == code, outcome.err
        assert "Statement of changes" in words(tmp_path / "out" / "changes.pdf")
        return words(tmp_path / "out" / "changes.html")

    return statement


def test_terms_are_given_by_their_labels_with_their_effect(statement):
    text = statement("policy_fee = 36", "policy_fee = 40", "max = 85", "max = 80", "0.089", "0.09")
    assert "Issue age: highest 85 80" in text
    assert "Annual policy fee $36 $40" in text
    assert "Modal factor: premium mode monthly 0.089 0.09" in text
    assert "Annual premium It rises in every case compared." in text
    assert "no longer issued, such as the policy with issue age 81" in text
    assert "guaranteed cash value per 1,000" in text.partition("Other values")[2]
    assert "_" not in text


def test_one_rate_of_a_sheet_is_found(statement):
    text = statement("60,40.29,", "60,41.00,")
    assert (
        "It rises in 1 of the 144 cases compared." in text
        and "from 40.29 to 41.00, for the policy with issue age 60" in text
    )
    assert "a year older" not in text


def test_a_new_rider_is_one_line_and_its_pricing_is_not_printed(statement):
    text = statement("policy_fee = 36", 'policy_fee = 36\nwaiver_premium = "round(7.77% * base_premium, 2)"')
    assert "Waiver of premium rider None Included" in text
    assert "7.77" not in text


def test_a_constant_that_becomes_a_formula_is_one_change(statement):
    text = statement("policy_fee = 36", 'policy_fee = "if face < 5_000 then 48 else 36"')
    assert (
        "Before After Annual policy fee $36 If face amount is under 5,000: 48; otherwise 36 2 The effect"
        in text
    )


def test_no_change_is_said_to_be_none(statement):
    assert "Nothing has changed." in statement(code=0)


def test_a_spec_without_product_has_a_statement_too(small, run, words, tmp_path):
    assert run("diff", small(), small(), "--set", "floor=2", "-o", tmp_path / "out").code == 1
    assert "Floor 1 2" in words(tmp_path / "out" / "changes.html")


def test_a_filing_package_is_not_written_over(small, run, tmp_path):
    assert run("build", small(), "-o", tmp_path / "out").code == 0
    outcome = run("diff", small(), small(), "-o", tmp_path / "out")
    assert outcome.code == 2
    assert "holds a filing package" in outcome.err
    assert (tmp_path / "out" / "rate-manual.pdf").exists()
