"""Minimum cash values by the 1980 method, in NumPy, numba and pyliferisk."""

from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

import numpy as np
from portfolio import Array, Columns

from rulesengine.actuarial.mortality.soa import table_folder

INTEREST = 0.04
END = 121


def death_rates() -> Array:
    """The four 2017 CSO ultimate tables by age, in the order sex + 2 * smoker. Read without our parser."""
    rates = np.zeros((4, END))
    for row, number in zip(rates, (3291, 3292, 3293, 3294), strict=True):
        for value in ElementTree.parse(table_folder() / f"t{number}.xml").findall("Table")[-1].iter("Y"):
            row[int(value.attrib["t"])] = float(value.text or "")
    return rates


def commutation_columns(rates: Array) -> tuple[Array, Array, Array]:
    alive = np.cumprod(np.hstack([np.ones((len(rates), 1)), 1 - rates]), axis=1)
    discount = (1 + INTEREST) ** -np.arange(END + 1.0)
    d = alive * discount
    c = d * np.hstack([rates, np.zeros((len(rates), 1))]) / (1 + INTEREST)
    return d, *(np.ascontiguousarray(np.cumsum(each[:, ::-1], axis=1)[:, ::-1]) for each in (d, c))


def encoded(policies: Columns) -> Columns:
    """One comparison a column, so that a misspelt choice passes as the other one."""
    second = {"sex": "female", "smoker": "smoker", "plan": "20-pay"}
    return policies | {name: policies[name] == word for name, word in second.items()}


def with_numpy(columns: tuple[Array, Array, Array], policies: Columns) -> Array:
    d, n, m = (column.ravel() for column in columns)
    table = (policies["sex"] + 2 * policies["smoker"]) * (END + 1)
    issue = table + policies["issue_age"]
    now = issue + policies["duration"]
    paid_up = np.where(policies["plan"], issue + 20, table + END)
    n_paid_up, m_issue = n[paid_up], m[issue]
    annuity = n[issue] - n_paid_up
    allowance = 0.01 + 1.25 * np.minimum(m_issue / annuity, 0.04)
    adjusted = (m_issue + allowance * d[issue]) / annuity
    value = (m[now] - adjusted * np.maximum(n[now] - n_paid_up, 0)) / d[now]
    result: Array = policies["face"] * np.maximum(value, 0)
    return result


def _loop(
    d: Array,
    n: Array,
    m: Array,
    sex: Array,
    smoker: Array,
    plan: Array,
    age: Array,
    years: Array,
    face: Array,
) -> Array:
    result = np.empty(len(face))
    for i in range(len(face)):
        k, x = sex[i] + 2 * smoker[i], age[i]
        now, n_paid_up = x + years[i], n[k, x + 20 if plan[i] else END]
        annuity = n[k, x] - n_paid_up
        allowance = 0.01 + 1.25 * min(m[k, x] / annuity, 0.04)
        adjusted = (m[k, x] + allowance * d[k, x]) / annuity
        result[i] = face[i] * max((m[k, now] - adjusted * max(n[k, now] - n_paid_up, 0)) / d[k, now], 0)
    return result


def with_numba(columns: tuple[Array, Array, Array]) -> Callable[[Columns], Array]:
    import numba

    loop = numba.njit(_loop)
    order = ("sex", "smoker", "plan", "issue_age", "duration", "face")
    return lambda policies: loop(*columns, *(policies[name] for name in order))


def with_pyliferisk(rates: Array) -> Callable[[list[dict[str, Any]]], list[float]]:
    from pyliferisk import Actuarial, Ax, aax, aaxn

    tables = [Actuarial(nt=[0, *(1000 * row).tolist()], i=INTEREST) for row in rates]

    def value(policy: dict[str, Any]) -> float:
        table, x, t = tables[policy["sex"] + 2 * policy["smoker"]], policy["issue_age"], policy["duration"]
        if policy["plan"]:
            annuity, future = aaxn(table, x, 20), aaxn(table, x + t, 20 - t) if t < 20 else 0
        else:
            annuity, future = aax(table, x), aax(table, x + t)
        benefits = Ax(table, x)
        adjusted = (benefits + 0.01 + 1.25 * min(benefits / annuity, 0.04)) / annuity
        return policy["face"] * max(Ax(table, x + t) - adjusted * future, 0)  # type: ignore[no-any-return]

    return lambda policies: [value(policy) for policy in policies]


def with_numpy_at_own_rates(rates: Array, policies: Columns) -> Array:
    """No commutation columns serve when each policy has its own interest rate, so it goes back age by age."""
    table, issue = policies["sex"] + 2 * policies["smoker"], policies["issue_age"]
    now, paid_up = issue + policies["duration"], np.where(policies["plan"], issue + 20, END)
    discount = 1 / (1 + policies["interest"])
    benefits, annuity, benefits_now, annuity_now, benefits_0, annuity_0 = np.zeros((6, len(issue)))
    for age in range(END - 1, issue.min() - 1, -1):
        dying = rates[:, age][table] * discount
        living = discount - dying
        benefits, annuity = dying + living * benefits, (age < paid_up) + living * annuity
        for at, kept in ((now, (benefits_now, annuity_now)), (issue, (benefits_0, annuity_0))):
            rows = np.flatnonzero(at == age)
            kept[0][rows], kept[1][rows] = benefits[rows], annuity[rows]
    adjusted = (benefits_0 + 0.01 + 1.25 * np.minimum(benefits_0 / annuity_0, 0.04)) / annuity_0
    result: Array = policies["face"] * np.maximum(benefits_now - adjusted * annuity_now, 0)
    return result
