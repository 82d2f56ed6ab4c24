"""Random titles, footnotes and headings round a known table give its true rates, or a refusal."""

import csv
import io
from decimal import Decimal
from random import Random

import numpy as np
import pytest

from rulesengine import RulesEngineError
from rulesengine.actuarial.mortality.soa import soa_table
from rulesengine.actuarial.mortality.table_file import table_from_file

SPELLINGS = {
    100: ["%", "in percent", "per cent", "per 100", "(%)"],
    1000: ["per 1,000", "per $1,000", "per 1000", "per thousand", "per mille", "‰", "x 1000", "(per 1 000)"],
    100_000: ["per 100,000", "per 100000", "per hundred thousand", "per 100k", "x 10^5"],
}
NAMES = ["2015 VBT", "Acme Life", "Male nonsmoker", "Table 4", "1980 CSO ANB", "Form 12/100", "Issued 2020"]
TRUE_WORDS = [
    "Rates {}",
    "Death rates are {}",
    "qx {}",
    "Mortality {}",
    "All figures {}",
    "Values shown {}",
    "{}",
]
OTHER_WORDS = [
    *("Cash values {}", "Premiums are {}", "Basis for reserves {}", "Lapse rates {}", "Interest {}"),
    *(
        "Number living {}",
        "The source was {}",
        "Not {}",
        "See the memorandum for rates {}",
        "Flat extra of 5 {}",
    ),
]
SHARES = ["85 percent of", "100% of", "seventy per cent of", "4.5% interest,", "80 % male,"]
HEADINGS = [
    "qx",
    "q(x)",
    "Rate",
    "Mortality rate",
    "Male",
    "Probability of death",
    "value",
    "qx with improvement",
]
OTHER_HEADINGS = ["px", "Survival probability", "Improvement", "Lx", "Lapse rate", "Select factor"]


def random_file(random):
    """Its text, its first age, and its true rates: None if it holds something else."""
    table = soa_table(random.choice([5, 36, 42, 3287]), select=False)
    first = random.choice([0, 20, 35, 60, 85])
    rates = table.rates[first - table.first_age, : random.choice([2, 10, 200])]
    rates = rates[~np.isnan(rates)]
    per, heading = random.choice([1, 1, *SPELLINGS]), random.choice(HEADINGS)
    if other := random.random() < 0.1:
        heading = random.choice(OTHER_HEADINGS)
    titles, footnotes = [], []
    for _ in range(random.randrange(4)):
        unit = random.choice(SPELLINGS[random.choice(list(SPELLINGS))])
        name = random.choice(NAMES)
        aside = [name, f"{random.choice(SHARES)} {name}", random.choice(OTHER_WORDS).format(unit)]
        random.choice([titles, footnotes]).append(random.choice(aside))
    if per > 1:
        unit, place = random.choice(SPELLINGS[per]), random.choice([None, titles, footnotes])
        if place is None:
            heading += f" {unit}"
        else:
            words = random.choice(TRUE_WORDS).format(unit)
            words = random.choice([words, words.upper(), f"{random.choice(NAMES)}. {words}."])
            place.insert(random.randint(0, len(place)), words)
    figures = [[age, f"{Decimal(str(q)) * per:f}"] for age, q in enumerate(rates, first)]
    rows = [*([each] for each in titles), *[[]] * random.randrange(2), ["Age", heading], *figures]
    rows += [*[[]] * random.randrange(2), *([each] for each in footnotes)]
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue(), first, None if other else rates


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(4))
def test_true_rates_or_a_refusal(tmp_path, seed):
    random, path, tables, read = Random(seed), tmp_path / "own.csv", 0, 0
    for _ in range(150):
        text, first, rates = random_file(random)
        path.write_text(text, "utf-8")
        tables += rates is not None
        try:
            table = table_from_file(path)
        except RulesEngineError:
            continue
        assert rates is not None, text
        assert (table.first_age, list(table.rates[0])) == (first, list(rates)), text
        read += 1
    assert read > 0.85 * tables  # refusing everything would pass otherwise
