"""Ten times the entries are about ten times the work to load. Work is counted in function calls, not timed."""

import cProfile

import pytest

from rulesengine.engine.loading import inspect_program
from rulesengine.language.parser import parse

X = 'input.x = { type = "integer", min = 0, default = 1 }\n'

# What comes first, what is repeated (N is its number, M the next), and whether that is faulty.
SPECS = {
    "chain": (X + 'rule.r0 = "x"', 'rule.rM = "rN + 1"', False),
    "calls": (X + 'rule.r0 = "x"', 'rule.rM = "rN(x = 1)"', False),
    "checks": (X, 'check.cN.require = "x >= N"', False),
    "examples": (X, "[rule.rN]\nformula = 1\n[[example]]\ngiven.x = 1\nexpect.rN = 1", False),
    "unknown names": ("", 'rule.rN = "qN"', True),
    "unknown tables": (X, 'table.tN = { by = "x", rows = [[1, 2]] }\nrule.rN = "sum(k in uN: 1)"', True),
    "unknown keys": ("", 'rule.rN.formla = "1"', True),
    "syntax": ("", 'rule.rN = "N + *"', True),
    "percent signs": ("", 'rule.rN = { formula = "1M", unit = "percent" }', True),
    "cycles": ("", 'rule.rN = "rM + r0"', True),
    "faulty examples": (X, "[rule.rN]\nformula = 1\n[[example]]\nexpect.qN = 1", True),
}


def work(folder, first, repeated, faulty, count):
    entries = (repeated.replace("N", str(n)).replace("M", str(n + 1)) for n in range(count))
    text = "\n".join(("format = 1", first, *entries))
    parse.cache_clear()
    with cProfile.Profile() as profile:
        program = inspect_program(folder / "spec.toml", text=text)
    assert bool(program.faults) == faulty
    return sum(entry.callcount for entry in profile.getstats())


@pytest.mark.parametrize("case", SPECS)
def test_loading_grows_in_step(tmp_path, case):
    work(tmp_path, *SPECS[case], 2)  # whatever is done once
    assert work(tmp_path, *SPECS[case], 1000) < 15 * work(tmp_path, *SPECS[case], 100)
