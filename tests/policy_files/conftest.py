import csv
from dataclasses import dataclass

import pytest

# Small enough to work by hand: premium = face / 1000 * (age / 10 + 1 if male) + 10.
TERM = """
[input]
issue_age = { type = "integer", min = 18, max = 80 }
sex = { values = ["male", "female"] }
face = { type = "money", min = 0 }
issue_date = { type = "date", default = 2020-01-01 }

[parameter]
policy_fee = 10

[rule]
rate = "issue_age / 10 + (if sex == 'male' then 1 else 0)"
premium = { unit = "money", formula = "round(face / 1000 * rate + policy_fee, 2)" }
issued = "issue_date"
"""


@dataclass
class Rated:
    code: int
    out: str
    err: str
    path: object

    @property
    def rows(self):
        assert self.code == 0, self.err
        return read_csv(self.path)

    def column(self, name):
        header, *rows = self.rows
        return [row[header.index(name)] for row in rows]


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture(name="read_csv")
def _read_csv():
    return read_csv


@pytest.fixture
def term(spec):
    return spec(TERM, "term.toml")


@pytest.fixture
def saved(tmp_path):
    def save(content, name="policies.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def rate(run, term, saved, tmp_path):
    """Run a file, or text that is first saved as one."""

    def rate(policies, *flags, out="out.csv", show="premium", spec=term):
        path = saved(policies) if isinstance(policies, str | bytes) else policies
        done = run("run", spec, path, "-o", tmp_path / out, "--show", show, *flags)
        return Rated(done.code, done.out, done.err, tmp_path / out)

    return rate


@pytest.fixture
def small_blocks(monkeypatch):
    """Read some 200 bytes at a time, so that a short file has many batches."""
    monkeypatch.setattr("rulesengine.policy_files.read.text_blocks.START_BYTES", 120)
    monkeypatch.setattr("rulesengine.policy_files.read.text_blocks.BLOCK_BYTES", 200)
