import os
import random
import signal
import subprocess
import sys

import pytest

from rulesengine.engine.calculation import Calculation

HEADER = "policy,issue_age,sex,face\n"
SOUND = "1,35,male,100000\n"


def test_a_bad_row_has_its_line_column_and_value(rate, small_blocks, tmp_path):
    done = rate(
        "Title\n\n" + HEADER + '"two\nlines",35,male,0\n\n' + SOUND * 50 + "2,abc,male,0\n3,99,mail,\n"
    )
    assert done.code == 2
    for told in (
        "line 57, column 2 (issue_age) holds 'abc'",
        "line 58, column 3 (sex) holds 'mail'",
        "line 58, column 4 (face) holds nothing",
        "--rejects",
    ):
        assert told in done.err
    assert {path.name for path in tmp_path.iterdir()} == {"policies.csv", "term.toml"}


def test_a_failed_run_leaves_the_earlier_output(rate):
    before = rate(HEADER + SOUND).path.read_bytes()
    done = rate(HEADER + "2,99,male,0\n")
    assert (done.code, done.path.read_bytes()) == (2, before)
    assert "holds '99'" in done.err


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2,35,male,1,250", "'250' is in column 5"),
        ('"2,35,male,0', "not closed"),
        ("2,35", "sex is blank"),
        ("2,35.5,male,0", "issue_age cannot be"),
        ("2,35,male,-1", "face"),
        ("2,35,male,nan", "'nan' is not a number"),
        ("2,35,male,inf", "'inf' is not a number"),
        ("2,35,male,lifetime", "face cannot be"),
        ("2,35,#N/A,0", "the error #N/A"),
        (HEADER.strip(), "not a number"),
    ],
)
def test_rejects_sets_one_row_aside(rate, read_csv, tmp_path, row, reason):
    done = rate(HEADER + SOUND + row + "\n" + SOUND, "--rejects", tmp_path / "bad.csv")
    assert done.column("premium") == ["460.00"] * 2
    assert done.out.startswith("3 rows read: 2 written") and "1 rejected" in done.out
    header, rejected = read_csv(tmp_path / "bad.csv")
    assert header[4:] == ["file", "line", "reason"]
    assert rejected[5] == "3" and reason in rejected[6]


def test_a_row_of_totals_is_not_a_policy(rate):
    done = rate("policy,face\n1,100\n2,200\nTotal,300\n", "sex=male", "issue_age=35")
    assert "policies.csv:4: error [total-row]" in done.err


def test_every_row_ends_up_in_one_file_or_the_other(rate, spec, read_csv, small_blocks, tmp_path):
    path = spec('[input]\na = { type = "integer", max = 8 }\n[rule]\nshare = "12 / (a - 3)"')
    chance = random.Random(1)
    cells = [chance.choice(["1", "3", "5", "9", "x", ""]) for _ in range(300)]
    content = "n,a\n" + "".join(f"{n},{a}\n" for n, a in enumerate(cells))
    done = rate(content, "--rejects", tmp_path / "bad.csv", show="share", spec=path)
    shares = {"1": "-6", "5": "6"}
    assert done.rows[1:] == [[str(n), a, shares[a]] for n, a in enumerate(cells) if a in shares]
    rejected = [(row[0], row[1], row[3]) for row in read_csv(tmp_path / "bad.csv")[1:]]
    assert rejected == [(str(n), a, str(n + 2)) for n, a in enumerate(cells) if a not in shares]


def test_rejects_may_be_all_or_none(rate, read_csv, tmp_path):
    bad = tmp_path / "bad.csv"
    done = rate(HEADER + "2,x,male,0\n", "--rejects", bad)
    assert (done.code, done.path.exists()) == (2, False)
    assert "all-rejected" in done.err and "1 with not-a-number in issue_age" in done.err
    assert len(read_csv(bad)) == 2
    assert len(rate(HEADER + SOUND, "--rejects", bad).rows) == 2
    assert len(read_csv(bad)) == 1


def test_many_failing_rows_do_not_take_quadratic_work(rate, spec, monkeypatch, tmp_path):
    path = spec(
        '[input]\na = { type = "integer", min = 0, max = 2000 }\n[rule]\nb = "sum(k in 1..3: ln(a - 1000))"'
    )
    sizes, evaluate = [], Calculation.evaluate

    def counting(self, policies, targets):
        sizes.append(policies.size)
        return evaluate(self, policies, targets)

    monkeypatch.setattr(Calculation, "evaluate", counting)
    content = "a\n" + "".join(f"{n % 2 * 1001}\n" for n in range(2000))
    done = rate(content, "--rejects", tmp_path / "bad.csv", show="b", spec=path)
    assert done.column("b") == ["0"] * 1000
    assert len(sizes) < 10


def test_nothing_that_is_read_is_overwritten(rate, saved, spec, tmp_path):
    policies, table = saved(HEADER + SOUND), saved("sex,rate\nmale,1\nfemale,2\n", "rates.csv")
    path = spec(
        '[input]\nsex = { values = ["male", "female"] }\n[table.premium]\nby = ["sex"]\nfile = "rates.csv"'
    )
    os.link(policies, tmp_path / "link.csv")
    for done in (
        rate(policies, out="policies.csv"),
        rate(policies, out="link.csv"),
        rate(policies, "--rejects", policies),
        rate(policies, "--rejects", tmp_path / "out.csv"),
        rate(policies, out="rates.csv", spec=path),
    ):
        assert (done.code, "would replace" in done.err) == (2, True)
    assert (policies.read_text(), table.read_text()) == (HEADER + SOUND, "sex,rate\nmale,1\nfemale,2\n")


@pytest.mark.parametrize("out", ["out.pdf", "out", "nowhere/out.csv"])
def test_an_output_that_cannot_be_written(rate, out):
    assert "[bad-output]" in rate(HEADER + SOUND, out=out).err


def test_an_unquoted_thousand_in_every_row_is_not_a_trailing_comma(rate):
    assert "extra-cell" in rate("issue_age,sex,face,note\n35,male,1,250,\n35,male,2,500,\n").err
    assert rate("issue_age,sex,face,note\n35,male,100000,x,\n").column("premium") == ["460.00"]


def test_a_file_that_was_cut_short(rate):
    content = "issue_age,sex,face,agent\n35,male,100000,Lee\n35,male,100"
    assert "policies.csv:3: error [cut-short]" in rate(content).err
    assert rate(content + "\n").column("premium") == ["460.00", "10.45"]


def test_the_commonest_reasons_are_counted_over_batches_and_parts(rate, saved, small_blocks, tmp_path):
    saved(HEADER + SOUND + "2,99,male,0\n3,35,1,0\n" * 20 + "4,35,male,-1\n5,35,male,\n", "parts/a.csv")
    parts = saved(HEADER + "6,35,2,0\n" * 5 + "7,35,male,\n", "parts/b.csv").parent
    done = rate(parts, "--rejects", tmp_path / "bad.csv")
    _, *reasons = done.out.splitlines()
    assert [reason.split(",")[0].strip() for reason in reasons] == [
        "25 with bad-choice in sex",
        "20 with out-of-range in issue_age",
        "2 with blank in face",
        "and 1 rarer reason",
    ]
    assert "a.csv:4: " in reasons[0] and "--map sex:male=1" in reasons[0]


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal")
def test_a_run_that_is_killed_leaves_nothing_behind(term, saved, tmp_path):
    # The command as it is installed, held up just before it publishes.
    script = (
        "import time; from rulesengine.cli.main import main; from rulesengine.policy_files.write.atomic import Output\n"
        "Output.publish = lambda self: (print(flush=True), time.sleep(60))\n"
        "main()"
    )
    command = [sys.executable, "-c", script, "run", term, saved(HEADER + SOUND), "-o", tmp_path / "out.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert list(tmp_path.glob(".unfinished-*/*"))
        process.terminate()
    assert process.returncode == 128 + signal.SIGTERM
    assert {path.name for path in tmp_path.iterdir()} == {"policies.csv", "term.toml"}


@pytest.mark.parametrize("separator", ",|\t")
@pytest.mark.parametrize("closing", ['Jo Jones",37,male,1000', 'Jo,37,male",1000'])
def test_stray_quotes_do_not_swallow_rows(rate, read_csv, tmp_path, separator, closing):
    content = f'{HEADER}"Bob Smith,35,male,1000\nA1,36,female,1000\n{closing}\nA3,38,female,1000\n'
    content = content.replace(",", separator)
    done = rate(content)
    assert done.code == 2 and "policies.csv:2: error [unclosed-quote]" in done.err
    assert rate(content, "--rejects", tmp_path / "bad.csv").out.startswith("4 rows read")
    assert rate(content.replace('"', "")).column("premium") == ["14.50", "13.60", "14.70", "13.80"]


def test_a_remark_may_run_over_lines_and_hold_commas(rate):
    remark = "Moved to\n12 Main St, Apt 4, Salem, Oregon"
    assert rate(f'issue_age,sex,face,note\n35,male,0,"{remark}"\n').column("note") == [remark]
