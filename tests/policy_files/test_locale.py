import os
import subprocess
import sys

import pytest

SPEC = """
[input]
age = { type = "integer" }
[table.rate]
by = ["age"]
file = "barème.csv"
"""


@pytest.mark.parametrize(
    "locale",
    [{"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, {"PYTHONIOENCODING": "cp1252"}],
)
def test_accents_in_names_and_headers_whatever_the_locale(spec, saved, read_csv, tmp_path, locale):
    saved("age,rate\n35,2\n", "barème.csv")
    policies, out = saved("Âge\n35\n", "Łódź.csv"), tmp_path / "Łódź-out.csv"
    command = ["run", spec(SPEC), policies, "-o", out, "--map", "age=Âge", "--show", "rate"]
    subprocess.run([sys.executable, "-m", "rulesengine", *command], env=os.environ | locale, check=True)
    assert read_csv(out) == [["Âge", "rate"], ["35", "2"]]


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems allow no such name")
def test_a_name_that_is_not_text_is_refused(rate, saved, tmp_path):
    policies = saved("issue_age,sex,face\n35,male,0\nx,male,0\n", os.fsdecode(b"\xe9.csv"))
    done = rate(policies, "--rejects", tmp_path / "bad.csv")
    assert done.code == 2 and "Rename the file" in done.err
