import json

import pytest

SPEC = """
[input]
age = { type = "integer", min = 20, max = 60 }
duration = { type = "integer", min = 0, max = 30, default = 0 }

[rule]
minimum = { unit = "per 1000", formula = "age * duration / 10" }
cash_value = { unit = "per 1000", formula = "minimum + 1" }

[check.meets_minimum]
when = "duration >= 3"
require = "cash_value >= minimum and cash_value <= 1000"
cite = "Section 3"
"""
HEADER = "Policy,age,duration,Cash Value\n"
POLICIES = HEADER + "A1,30,10,30\nA2,30,10,29.99\n\nA3,40,2,0\nA4,50,20,1001\n"


@pytest.fixture
def audit(run, spec, saved):
    def audit(content, *flags, text=SPEC):
        return run(
            "check", spec(text), "--policies", saved(content) if isinstance(content, str) else content, *flags
        )

    return audit


def test_the_policies_that_fail_are_listed_with_both_sides(audit):
    done = audit(POLICIES)
    assert done.code == 1
    assert "FAILED  meets_minimum  (Section 3)" in done.out
    assert "policies.csv:3 (Policy A2): cash_value is 29.99, minimum is 30.00, out by 0.01" in done.out
    assert "policies.csv:6 (Policy A4): cash_value is 1,001.00" in done.out
    assert "A1" not in done.out and "A3" not in done.out
    assert "Read 4 policies: 2 passed, 2 failed." in done.out


def test_a_sound_file_passes_and_says_what_was_audited(audit):
    done = audit(HEADER + "A1,30,10,30\n")
    assert done.code == 0
    assert "Audited: column 'Cash Value' as cash_value (per 1000)" in done.out


def test_a_figure_under_another_name_is_not_passed_over_in_silence(audit):
    content = POLICIES.replace("Cash Value", "CSV")
    assert "No check reads 'Policy' and 'CSV'" in audit(content).out
    assert audit(content, "--map", "cash_value=CSV").code == 1
    assert "doubtful-column" in audit(POLICIES.replace("Cash Value", "Cash values")).err


def test_every_failure_is_written_in_order_across_batches(audit, read_csv, small_blocks, tmp_path):
    values = [(29, 30, 1001)[n % 3] for n in range(300)]
    done = audit(
        HEADER + "".join(f"{n},30,10,{v}\n" for n, v in enumerate(values)), "-o", tmp_path / "failed.csv"
    )
    assert "and 100 more" in done.out
    header, *rows = read_csv(tmp_path / "failed.csv")
    assert header[4:] == ["file", "line", "check", "severity", "requirement", "left", "right"]
    expected = [(str(n + 2), str(v), "30" if v < 30 else "1000") for n, v in enumerate(values) if v != 30]
    assert [(row[5], row[9], row[10]) for row in rows] == expected


def test_json_over_a_folder(audit, saved):
    saved(POLICIES, "parts/a.csv")
    found = json.loads(audit(saved(POLICIES, "parts/b.csv").parent, "--json").out)
    (check,) = found["checks"]
    assert (found["ok"], check["tried"], check["applied"], check["failing"]) == (False, 8, 6, 4)
    assert [(each["file"][-5:], each["line"]) for each in check["failures"]] == [
        (name, line) for name in ("a.csv", "b.csv") for line in (3, 6)
    ]
    assert check["failures"][0]["values"] == {"cash_value": 29.99, "minimum": 30}


def test_at_other_inputs_the_rule_has_its_own_formula(audit):
    text = (
        SPEC
        + '[check.rises]\nwhen = "duration > 0"\nrequire = "cash_value > cash_value(duration = duration - 1)"'
    )
    # A year earlier the spec gives 30 * 9 / 10 + 1 = 28.
    assert audit(HEADER + "A1,30,10,30\n", text=text).code == 0
    assert "cash_value(duration = duration - 1) is 28.00" in audit(HEADER + "A1,30,10,27\n", text=text).out


def test_a_bad_row_stops_the_audit_or_is_counted(audit, tmp_path):
    content = HEADER + "A1,30,10,30\nA2,99,10,30\n"
    assert audit(content).code == 2
    assert (
        "1 passed, 0 failed, 1 rejected and not audited"
        in audit(content, "--rejects", tmp_path / "bad.csv").out
    )


def test_an_audit_of_nothing_is_not_a_pass(audit):
    assert audit(HEADER).code == 2
    assert audit(POLICIES, text=SPEC.split("[check")[0]).code == 2


def test_an_input_that_the_checks_read_does_not_fall_back_on_its_default(audit):
    content = POLICIES.replace("duration", "Policy Year")
    done = audit(content)
    assert done.code == 2
    for told in ("missing-column", '--map "duration=Policy Year"', "duration=VALUE", "add --map duration=\n"):
        assert told in done.err
    assert "2 passed, 2 failed" in audit(content, "--map", "duration=Policy Year").out
    assert "1 passed, 3 failed" in audit(content, "duration=10").out
    assert (
        "it takes its default: 0" in audit("Policy Year,age,Cash Value\n10,30,1\n", "--map", "duration=").out
    )


def test_a_default_that_no_check_reads_is_no_obstacle(audit):
    text = SPEC.replace("[rule]", 'bonus = { type = "number", default = 1 }\n[rule]')
    assert audit(HEADER + "A1,30,10,30\n", text=text.replace("minimum + 1", "minimum + bonus")).code == 0


def test_dollars_are_not_taken_for_values_per_thousand(audit, tmp_path):
    # The spec has 31 per 1,000. These are 25 per 1,000, which is short, on 10,000 and 20,000.
    done = audit(HEADER + "A0,30,10,0\nA1,30,10,250\nA2,30,10,500\n", "-o", tmp_path / "failed.csv")
    assert (done.code, (tmp_path / "failed.csv").exists()) == (2, False)
    assert "wrong-unit" in done.err and "line 4 has 500.00 where the spec has 31.00" in done.err


def test_rates_per_thousand_are_not_taken_for_dollars(audit):
    done = audit(HEADER + "A1,30,10,0.31\n", text=SPEC.replace("per 1000", "money"))
    assert done.code == 2 and "seems to be per 1,000" in done.err


def test_dollars_on_a_small_policy_bring_a_warning(audit, small_blocks):
    content = HEADER + "A1,30,10,31\n" * 40 + "A2,30,10,50\n"
    *_, warning, _, _ = audit(content).out.splitlines()
    assert warning.startswith("WARNING") and "1 of 41" in warning and "policies.csv:42 has 50.00" in warning
    assert len(json.loads(audit(content, "--json").out)["warnings"]) == 1
    assert "WARNING" not in audit(HEADER + "A1,30,10,40\n").out


@pytest.mark.parametrize("formula", ["minimum + bonus", "minimum + 1 / (age - 30)"])
def test_a_scale_that_cannot_be_compared_is_said_to_be_so(audit, formula):
    text = SPEC.replace("[rule]", 'bonus = { type = "number" }\n[rule]').replace("minimum + 1", formula)
    done = audit(HEADER + "A1,30,10,500\n", text=text)
    assert done.code == 0 and "WARNING See that column 'Cash Value'" in done.out


def test_junit_says_that_rejected_rows_were_not_audited(audit, tmp_path):
    report = tmp_path / "report.xml"
    audit(HEADER + "A1,30,10,30\nA2,old,10,0\n", "--rejects", tmp_path / "rejects.csv", "--junit", report)
    assert '<skipped message="Rejected, and so not audited: 1."' in report.read_text("utf-8")


def test_an_input_that_has_one_value_need_not_be_given(audit):
    text = SPEC.replace("[rule]", 'plan = { values = ["level"], default = "level" }\n[rule]')
    assert audit(POLICIES, text=text.replace("duration >= 3", "plan == 'level'")).code == 1
