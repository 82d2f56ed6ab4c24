"""A sheet's unit is taken only from words that plainly give it."""

import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from rulesengine.actuarial.mortality.sheet.units import lowest_rate
from rulesengine.actuarial.mortality.soa import soa_table

PLAIN = "Age,qx\n35,0.0009\n36,0.00095\n"
PER_1000 = "Age,qx\n35,0.9\n36,0.95\n"
PER_1000_TO_37 = f"{PER_1000}37,1.07\n"


@pytest.mark.parametrize(
    "title",
    [
        "Male nonsmoker, 85 percent of 2015 VBT",
        "Unisex 100% of 2015 VBT",
        "Eighty-five per cent of the basic table",
        "Valued at 4.5 %",
        "Interest rate (%)",
        "As per 1980 CSO",
        "Policies of $100,000 and over, max 1,000 lives",
    ],
)
def test_a_title_that_gives_no_unit(read, title):
    found = read(f'"{title}"\n{PLAIN}')
    assert (found.rate, found.said) == (0.0009, "")


def test_a_whole_table_under_a_percentage(read):
    rows = "".join(f"{age},{min(1, 0.0009 * 1.09 ** (age - 35)):.5f}\n" for age in range(35, 121))
    assert read(f"Unisex 100% of 2015 VBT\nAge,qx\n{rows}").rate == 0.0009


@pytest.mark.parametrize(
    ("words", "figure"),
    [
        ("Rate per $1,000", 0.9),
        ("Rates are per 1,000 lives.", 0.9),
        ("1980 CSO Male ANB per 1,000", 0.9),
        ("Acme Life mortality table (per thousand)", 0.9),
        ("Cash value basis: death rates per 1,000", 0.9),
        ("85% of 2015 VBT, rates per 1000", 0.9),
        ("Values of 1000qx", 0.9),
        ("qx × 10³", 0.9),
        ("RatePer1000", 0.9),
        ("Rates per M", 0.9),
        ("Deaths/100,000", 90),
        ("Deaths per hundred thousand", 90),
        ("Mortality rates (%)", 0.09),
        ("Rates are in percent", 0.09),
        ("Death rates in basis points", 9),
    ],
)
@pytest.mark.parametrize(
    "where", ['"{}"\nAge,qx\n35,{}\n', 'Age,qx\n35,{1}\n\n"{0}"\n', 'Age,qx\n35,{1}\n"{0}"\n']
)
def test_a_title_or_footnote_that_plainly_gives_the_unit(read, where, words, figure):
    found = read(where.format(words, figure))
    assert (found.rate, found.said) == (0.0009, "")


@pytest.mark.parametrize(
    "text",
    [
        'Age,"Rate per $1,000"\n35,0.9\n36,0.95\n',
        'Age,"Rate per $1,000"\n35,0.9\n36,1.06929\n',
        "Age,Rate per 1,000\n35,0.9\n",
        f"{PER_1000}Rates are per 1,000 lives\n",
        'Age,Rate\n,"(per 1,000)"\n35,0.9\n',
        "Age,qx,unit\n35,0.9,per 1000\n36,0.95,per 1000\n",
        "Unit:,per 1000\nAge,qx\n35,0.9\n",
        ',"per 100,000",per 1000\nAge,lx,qx\n35,99000,0.9\n',
        f'{PLAIN}\n"Premiums are per $1,000 of insurance."\n',
        '"Rates per 1,000"\nAge,qx\n35,0.09%\n',
    ],
)
def test_other_places_for_a_unit(read, text):
    found = read(text)
    assert (found.rate, found.said) == (0.0009, "")


@pytest.mark.parametrize(
    "words",
    [
        "Basis for cash values per 1,000",
        "Premium rates per $1,000",
        "Converted from rates per 1,000",
        "Rates per 1,000 are on the next sheet",
        "Multiply by 1,000 for printing",
        "CSO plus 0.75 per 1,000",
        "Widgets per 1,000",
    ],
)
def test_a_title_that_may_or_may_not_give_the_unit(read, words):
    doubtful = f'"{words}"\n{PER_1000}'
    refused = read(doubtful)
    assert refused.rate is None and f"title '{words}'" in refused.said
    followed = [read(doubtful, argument) for argument in refused.offered]
    assert [(each.rate, each.said) for each in followed] == [(0.9, ""), (0.0009, "")]

    # The figures leave only one reading.
    for table in (PLAIN, PER_1000_TO_37):
        settled = read(f'"{words}"\n{table}')
        assert settled.rate == 0.0009 and "warning [table-unit]" in settled.said and words in settled.said
        followed = read(f'"{words}"\n{table}', settled.offered[0])
        assert (followed.rate, followed.said) == (0.0009, "")


@pytest.mark.parametrize(
    ("text", "quoted", "offer"),
    [
        (f'{PER_1000_TO_37}\n"The source gives rates per 1,000"\n', "footnote 'The source", "per = 1000"),
        (f'"Rates per 1,000"\n{PER_1000}\n"Deaths per 100,000"\n', "footnote 'Deaths", "per = 1000"),
        (f'"Rates per 1,000"\n{PLAIN}', "title 'Rates per 1,000'", "per = 1"),
        ("Age,qx,note\n35,0.9,per 1000\n36,0.95,\n", "note 'per 1000'", "per = 1000"),
        (PER_1000_TO_37, "1.07", "per = 1000"),
    ],
)
def test_a_refusal_offers_the_argument_that_settles_it(read, text, quoted, offer):
    refused = read(text)
    assert refused.rate is None and quoted in refused.said and offer in refused.offered
    assert read(text, offer).rate == 0.0009


def test_a_heading_outranks_a_title(read):
    found = read('"Deaths per 100,000"\nAge,Rate per 1000\n35,0.9\n')
    assert found.rate == 0.0009 and "The heading was followed" in found.said


@pytest.mark.parametrize("per", ["0", "12", "0.001"])
def test_a_unit_is_a_power_of_ten(read, per):
    assert "bad-argument" in read(PLAIN, f"per = {per}").said


@pytest.mark.parametrize("number", [712, 2772, 3209, 3219])  # the lowest of the SOA's tables
def test_no_table_is_below_the_lowest_credible_rate(number):
    table = soa_table(number)
    ages = table.first_age + np.flatnonzero(table.rates[:, 0] > 0)
    assert all(table.rates[age - table.first_age, 0] > lowest_rate(age) for age in ages)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_cell_that_shows_a_percentage_has_its_own_unit(read, tmp_path, kind):
    book = openpyxl.Workbook()
    book.active.append(["Age", "Mortality rate %"])
    cells = [(0.0009, "0.000%"), (0.001, "0.00%"), (0.11, "0.00"), (0.12, '0.00"%"')]
    for age, (value, style) in enumerate(cells, 35):
        book.active.append([age, value])
        book.active.cell(book.active.max_row, 2).number_format = style
    book.save(tmp_path / "book.xlsx")
    if kind != "xlsx":
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        subprocess.run(["soffice", profile, "--headless", "--convert-to", kind, "book.xlsx"], check=True)
    saved = (tmp_path / f"book.{kind}").read_bytes()
    assert [read(saved, year=year).rate for year in (1, 2, 3, 4)] == [0.0009, 0.001, 0.0011, 0.0012]
