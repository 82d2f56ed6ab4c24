import math

import numpy as np
import pytest

from rulesengine.actuarial.mortality.makeham import makeham_table


def survival(table, age):
    return np.cumprod([1, *(1 - table.rates[age, : 130 - age])])


def annuity_due(alive, interest):
    return sum(p / (1 + interest) ** t for t, p in enumerate(alive))


@pytest.mark.parametrize(("age", "published"), [(40, 18.4578), (60, 14.9041)])
def test_soa_standard_ultimate_life_table(age, published):
    table = makeham_table(0.00022, 2.7e-6, 1.124)
    assert annuity_due(survival(table, age), 0.05) == pytest.approx(published, abs=5e-5)


def test_bowers_illustrative_life_table():
    table = makeham_table(0.0007, 0.00005, 10**0.04)
    both = survival(table, 60)[:61] * survival(table, 70)
    assert annuity_due(both, 0.06) == pytest.approx(7.5563, abs=5e-5)


def test_constant_force_is_closed_at_130():
    row = makeham_table(0.02, 0, 1).rates[0]
    assert row[:130] == pytest.approx(1 - math.exp(-0.02))
    assert list(row[130:]) == [1]


def test_overflow_is_certain_death():
    assert list(np.nanmax(makeham_table(0, 1e-6, 1e6).rates, axis=1)) == [1] * 131


@pytest.mark.parametrize(
    "parameters",
    [
        (0, 0, 1.1),
        (0.1, -1e-6, 1.1),
        (0, 1e-6, 1),
        (0, 1e-6, 0.124),
        (-0.1, 1e-6, 1.1),
        (math.nan, 1e-6, 1.1),
        (0, 1e-6, math.inf),
        (0.00022, 2.7, 1.124),
    ],
)
def test_bad_parameters(refused, parameters):
    assert refused(makeham_table, *parameters).code == "bad-makeham"
