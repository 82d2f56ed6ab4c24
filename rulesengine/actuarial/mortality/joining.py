"""Joins select and ultimate rates into one grid by issue age and policy year."""

from collections.abc import Mapping
from itertools import chain
from pathlib import Path

import numpy as np

from rulesengine.actuarial.mortality.table import MortalityTable


def joined_table(
    name: str,
    ultimate: Mapping[int, float],
    select: Mapping[tuple[int, int], float] | None = None,
    source: Path | None = None,
) -> MortalityTable:
    """`ultimate` is by attained age; `select` by issue age and whole years since issue, from 0.

    A select table serves only its own issue ages, and its empty cells stay empty.
    """
    age, year = np.fromiter(chain.from_iterable(select or ((x, 0) for x in ultimate)), int).reshape(-1, 2).T
    first_age, last_age = int(age.min()), max([*ultimate, int((age + year).max())])
    rows, years = int(age.max()) - first_age + 1, last_age - first_age + 1

    by_age = np.full(last_age + rows + 1, np.nan)
    by_age[list(ultimate)] = list(ultimate.values())
    rates = by_age[first_age + np.arange(rows)[:, None] + np.arange(years)]
    if select:
        rates[:, : year.max() + 1] = np.nan
        rates[age - first_age, year] = list(select.values())

    # Nobody outlives a rate of 1, so whatever follows it is padding.
    rates[:, 1:][np.logical_or.accumulate(rates == 1, axis=1)[:, :-1]] = np.nan
    rates.flags.writeable = False  # tables are cached and shared
    return MortalityTable(name, first_age, rates, source, is_select=bool(select))
