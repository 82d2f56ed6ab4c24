"""The statutory CSO and CET tables by name."""

from functools import cache

from rulesengine.actuarial.mortality.joining import joined_table
from rulesengine.actuarial.mortality.soa import published_table, soa_table
from rulesengine.actuarial.mortality.table import MortalityTable
from rulesengine.diagnostics import choose_from, listing, refusal

SEXES = ("male", "female")
SMOKER_CLASSES = ("composite", "nonsmoker", "smoker")
AGE_BASES = ("nearest", "last")

# SOA table numbers: male nearest, male last, female nearest, female last.
_NUMBERS = {
    "1941 CSO": {"composite": (3, 4, 3, 4)},
    "1958 CSO": {"composite": (5, 7, 6, 8)},
    "1958 CET": {"composite": (9, 11, 10, 12)},
    "1980 CSO": {"composite": (42, 41, 36, 35), "nonsmoker": (44, 43, 38, 37), "smoker": (46, 45, 40, 39)},
    "1980 CET": {"composite": (30, 29, 24, 23), "nonsmoker": (32, 31, 26, 25), "smoker": (34, 33, 28, 27)},
    "2001 CSO": {
        "composite": (1136, 1514, 1139, 1515),
        "nonsmoker": (1137, 1516, 1140, 1517),
        "smoker": (1138, 1518, 1141, 1519),
    },
    "2017 CSO": {
        "composite": (3287, 3289, 3288, 3290),
        "nonsmoker": (3291, 3295, 3292, 3296),
        "smoker": (3293, 3297, 3294, 3298),
    },
}
FAMILY_NAMES = tuple(_NUMBERS)

_BOTH_SEXES = "1941 CSO"
_SELECT_FACTORS = {("1980 CSO", "male"): 48, ("1980 CSO", "female"): 47}
_WITH_SELECT_RATES = ("1980 CSO", "2001 CSO", "2017 CSO")


def table_number(name: str, sex: str | None, smoker: str = "composite", age_basis: str = "nearest") -> int:
    """The SOA's number for one table of a family. The 1941 CSO is one table for both sexes."""
    _check_choice("unknown-table", "a mortality table known by name", name, FAMILY_NAMES)
    if sex is None:
        if name != _BOTH_SEXES:
            hint = "Add sex = 'male' or sex = 'female'."
            raise refusal("table-needs-sex", f"The {name} has a table for each sex.", hint=hint)
        sex = SEXES[0]
    _check_choice("unknown-sex", f"a sex of the {name}", sex, SEXES)
    _check_choice("unknown-smoker-class", f"a smoker class of the {name}", smoker, tuple(_NUMBERS[name]))
    _check_choice("unknown-age-basis", f"an age basis of the {name}", age_basis, AGE_BASES)
    return _NUMBERS[name][smoker][2 * SEXES.index(sex) + AGE_BASES.index(age_basis)]


def named_table(
    name: str,
    sex: str | None,
    smoker: str = "composite",
    age_basis: str = "nearest",
    select: bool | None = None,
) -> MortalityTable:
    """One table of a family. With `select=None`, select rates are used if the table itself has them."""
    number = table_number(name, sex, smoker, age_basis)
    if select and name not in _WITH_SELECT_RATES:
        hint = f"Leave out select = true. The {listing(_WITH_SELECT_RATES)} have select rates."
        raise refusal("table-not-select", f"The {name} has no select rates.", hint=hint)
    if select and sex and (name, sex) in _SELECT_FACTORS:
        return _with_select_factors(number, _SELECT_FACTORS[name, sex])
    return soa_table(number, select is None or select)


def _check_choice(code: str, what: str, given: str, valid: tuple[str, ...]) -> None:
    if given not in valid:
        raise refusal(code, f"{given!r} is not {what}.", hint=choose_from(given, valid))


@cache
def _with_select_factors(number: int, factors_number: int) -> MortalityTable:
    ultimate = {age: q for (age,), q in published_table(number).blocks[0].cells.items()}
    factors = published_table(factors_number).blocks[0].cells
    and_over, last_year = max(factors)  # the last row is for that issue age "and over"
    select = {
        # The final 1 closes the table; a factor on it would leave lives with no rates to follow.
        (age, year): q if q == 1 else q * factors[min(age, and_over), year + 1]
        for age in ultimate
        for year in range(last_year)
        if (q := ultimate.get(age + year)) is not None
    }
    return joined_table(f"{published_table(number).name} with ten-year select factors", ultimate, select)
