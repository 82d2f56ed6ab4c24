"""The fuzzer's targets, on a fixed run of changed inputs: each gives a result or a RulesEngineError."""

from random import Random

import pytest
from mutation import mutated
from seeds import SEEDS, furnish
from targets import SMALL_LIMITS, attempt


@pytest.fixture
def folder(tmp_path, monkeypatch):
    furnish(tmp_path)
    monkeypatch.chdir(tmp_path)
    for name, value in SMALL_LIMITS.items():
        monkeypatch.setattr(name, value)
    return tmp_path


@pytest.mark.parametrize(
    ("target", "count"),
    [
        ("formula", 800),
        ("spec", 200),
        ("table", 400),
        ("mortality", 300),
        ("grid", 100),
        ("policies", 100),
        ("mapping", 100),
    ],
)
def test_changed_inputs(folder, target, count):
    random, seeds, accepted = Random(1), SEEDS[target](), 0
    for _ in range(count):
        data = random.choice(seeds)
        for _ in range(random.randint(1, 3)):
            data = mutated(data, seeds, random)
        try:
            accepted += attempt(target, data, folder)
        except Exception as error:
            error.add_note(f"The input was {data!r}")
            raise
    # Inputs that all fell at the first fence, or never fell, would try little.
    assert count / 50 < accepted < count * 0.9
