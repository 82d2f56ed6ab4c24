"""Extracts as administration systems write them. Ages and dates are worked by hand, and each hint is followed."""

import random
import re
import shlex

import polars as pl
import pytest

PLAN = """
[input]
age = { type = "integer", min = 0, max = 85 }
sex = { values = ["male", "female"] }
face = { type = "money", min = 1 }
duration = { type = "integer", min = 0, max = "121 - age", default = 0 }
mode = { values = ["annual", "monthly"], default = "annual" }
extra = { type = "number", default = "age / 10" }

[parameter]
interest = "4%"
state = "WA"

[rule]
value = "duration * 10 + (if mode == 'monthly' then 1 else 0)"
charge = "200 * extra * (1 + interest)"
cash_value = { unit = "per 1000", formula = "minimum + 1" }
minimum = { unit = "per 1000", formula = "age * duration / 10" }

[check.meets_minimum]
require = "cash_value >= minimum"
"""
COLUMNS = [
    ["Policy", "Name", "Issue Age", "Sex", "Face"],
    ["007", "Bob Lee", "35", "male", "100000"],
    ["8", "Jo", "60", "female", "2500"],
]
PREMIUMS = ["460.00", "25.00"]
AGES = ["--formula", "age=age_nearest([Born], [Issued])", "--formula", "duration=age_last([Issued], valued)"]
BORN = "Born,Issued\n1980-06-15,2016-01-15\n1980-06-15,2015-12-14\n1960-02-29,2026-12-31\n"


@pytest.fixture
def plan(rate, spec):
    return lambda content, *flags, show="value", **more: rate(
        content, *flags, spec=spec(PLAN), show=show, **more
    )


def advised(text, start):
    """The flag that a hint says to add, as the shell would pass it."""
    return shlex.split(re.search(rf'(?={re.escape(start)})\S+ ("[^"]*"|[^\s,]+)', text)[0])


def lined_up(pattern, rows=COLUMNS):
    return "".join(pattern.format(*row).rstrip() + "\n" for row in rows)


@pytest.mark.parametrize(
    ("column", "cell", "name", "value"),
    [
        ("Policy Year", "10", "duration", "100"),
        ("DUR", "10", "duration", "100"),
        ("Current duration", "10", "duration", "100"),
        ("Billing Mode", "M", "mode", "1"),
        ("MODE_CD", "monthly", "mode", "1"),
        ("How often", "Monthly", "mode", "1"),
    ],
)
def test_a_default_is_refused_while_its_column_lies_unread(plan, column, cell, name, value):
    content = f"age,{column}\n35,{cell}\n"
    done = plan(content)
    assert done.code == 2 and "doubtful-column" in done.err
    assert plan(content, *advised(done.err, f'--map "{name}=')).column("value") == [value]
    assert plan(content, *advised(done.err, f"--map {name}=")).column("value") == ["0"]


def test_a_column_is_no_obstacle_unless_it_could_change_the_result(plan):
    assert plan("age,Policy Year,Agent State\n35,10,NY\n", show="charge").column("charge") == ["728"]
    assert plan("age,Statement,Policy,Year built\n35,annual,1,1990\n").column("value") == ["0"]


def test_a_default_names_the_columns_that_went_unread(plan):
    assert "not read: 'Policy', 'T'." in plan("Policy,age,T\nA,35,10\n").err
    assert "not read" not in plan("Policy,age,duration,mode\nA,35,10,annual\n").err


@pytest.mark.parametrize("column", ["interest", "Interest Rate"])
def test_a_column_for_a_parameter(plan, column):
    content = f"age,{column}\n10,5%\n"
    done = plan(content, show="charge")
    assert "The spec's parameter 'interest' is 4% for every policy" in done.err
    assert plan(content, *advised(done.err, '--map "interest'), show="charge").column("charge") == ["210"]


def test_usual_codes_need_no_setting_and_are_reported(rate):
    done = rate("issue_age,sex,face\n35,M,100000\n60,f,2500\n")
    assert done.column("premium") == PREMIUMS
    assert "read 'M' as male and 'f' as female" in done.err


def test_a_companys_codes_are_asked_for_once_and_may_be_kept_on_the_input(rate, spec, term):
    content = "issue_age,sex,face\n" + "35,1,100000\n60,2,2500\n" * 5
    done = rate(content)
    assert done.err.count("[bad-choice]") == 2
    flags = *advised(done.err, "--map sex:male=1"), *advised(done.err, "--map sex:female=2")
    assert rate(content, *flags).column("premium") == PREMIUMS * 5
    text = (
        term.read_text()
        .partition("\n")[2]
        .replace('"female"] }', '"female"], codes = { male = 1, female = 2 } }')
    )
    assert rate(content, spec=spec(text, "coded.toml")).column("premium") == PREMIUMS * 5


def test_codes_for_numbers_and_flags(rate, spec):
    path = spec("""
        input.payments = { values = [1, 12], codes = { 1 = "A", 12 = "M" } }
        input.waived = { type = "flag", codes = { true = "W", false = "-" } }
        rule.paid = "if waived then 0 else payments"
    """)
    assert rate("payments,waived\nM,-\nA,-\n12,W\n", spec=path, show="paid").column("paid") == [
        "12",
        "1",
        "0",
    ]


@pytest.mark.parametrize(
    "content",
    [
        *("".join(mark.join(row) + "\n" for row in COLUMNS) for mark in "~^¦:"),
        "".join("~".join(row) + "\n" for row in COLUMNS)
        .replace("Bob Lee", "Lee, Bob")
        .replace("Jo", "Li, Jo"),
        lined_up("{:12}{:12}{:12}{:12}{:12}"),
        lined_up("{:8}{:9}{:>10} {:7}{:>9}").replace("\n", "\r\n"),
        "In force\n\n"
        + lined_up("{:7}{:8}{:10}{:7}{:6}", [COLUMNS[0], ["-" * 5] * 5, *COLUMNS[1:]])
        + "\nPrinted by the actuary\n",
        lined_up("{:8}{:9}{:>10}  {:7}{:>11}").replace(" 100000", "100,000").replace("   2500", "2,500.0"),
    ],
)
def test_other_separators_and_fixed_widths_are_found(rate, content):
    done = rate(content)
    assert done.column("premium") == PREMIUMS
    assert done.column("Policy") == ["007", "8"]


@pytest.mark.parametrize(("mark", "flag"), [("\x1f", "0x1F"), ("||", "||"), ("*", "*"), (" ", "space")])
def test_a_separator_that_is_stated(rate, mark, flag):
    content = 'policy,issue_age,sex,face\n"a,b",35,male,100000\n'.replace(",", mark)
    done = rate(content, "--separator", flag)
    assert (done.column("policy"), done.column("premium")) == ([f"a{mark}b"], ["460.00"])


def test_a_layout_that_is_not_found_gets_one_message(rate):
    done = rate("issue_age*sex*face\n35*male*100000\n")
    assert done.err.count("error [") == 1 and "--separator or --widths" in done.err


def test_stated_widths_with_and_without_a_header(rate):
    rows = "A135M0010000000\nA260F0000250000\n"
    assert "--widths policy=" in rate("0" + rows).err
    flags = "--widths", "policy=2,issue_age=2,sex=1,cents=10", "--formula", "face=[cents] / 100"
    assert rate(rows, *flags).column("premium") == PREMIUMS
    assert "policies.csv:3: error [extra-cell]" in rate(rows + "A335M00100000009\n", *flags).err
    assert "policies.csv:3: error [cut-short]" in rate(rows + "A335M", *flags).err
    assert rate("issue_agesex face\n       35male100000\n", "--widths", "9,4,6").column("premium") == [
        "460.00"
    ]


@pytest.mark.parametrize("start", [150, 10_000])
def test_random_fixed_widths_give_the_true_values_or_a_refusal(plan, small_blocks, monkeypatch, start):
    monkeypatch.setattr("rulesengine.policy_files.read.text_blocks.START_BYTES", start)
    chance, read = random.Random(2), 0
    for _ in range(24):
        rows = [
            [
                chance.choice(["Jo", "Bob Lee", "A B Cole"]),
                chance.randint(0, 85),
                chance.choice([0, 7, 30]),
                10 ** chance.randint(0, 7),
            ]
            for _ in range(8)
        ]
        order = chance.sample(range(4), 4)
        sides, gap = (
            [chance.choice(["<<", "<<", ">>", ">>", "<>", "^<"]) for _ in order],
            " " * chance.randint(0, 2),
        )
        widths = [(*side, chance.randint(8, 11)) for side in sides]
        lines = [
            gap.join(f"{row[at]:{ways[n > 0]}{ways[2]}}" for at, ways in zip(order, widths, strict=True))
            for n, row in enumerate([["Name", "Age", "Duration", "Face"], *rows])
        ]
        done = plan("\n".join(lines) + "\n", show="age,duration,face")
        if done.code == 0:
            read += 1
            assert [[float(cell) for cell in row[-3:]] for row in done.rows[1:]] == [
                row[1:] for row in rows
            ], lines
    assert read >= 8


def test_a_later_row_that_is_out_of_line_is_not_cut_in_two(rate, small_blocks):
    content = "issue_age  sex     note  face\n" + "35         male    new   100000\n" * 20
    assert len(rate(content).rows) == 21
    assert "policies.csv:22: error [extra-cell]" in rate(content + "35         male    new  1100000\n").err


@pytest.mark.parametrize(
    "dates",
    [
        ("01152016", "03042020"),
        ("15012016", "04032020"),
        ("15JAN2016:00:00:00", "04MAR2020:14:30:00.5"),
        ("2016-01-15-00.00.00.000000", "2020-03-04-14.30.00"),
        ("15/01/2016 14:30", "04/03/2020 09:00"),
    ],
)
def test_dates_that_need_no_setting(rate, dates):
    assert rate("issue_date\n" + "\n".join(dates), show="issued").column("issued") == [
        "2016-01-15",
        "2020-03-04",
    ]


@pytest.mark.parametrize(
    ("form", "dates"),
    [
        ("excel", ("42384", "21915.75")),
        ("sas", ("20468", "-1")),
        ("cyymmdd", ("1160115", "591231")),
        ("yyyyddd", ("2016015", "1959365")),
        ("mdy", ("1152016", "12311959")),
    ],
)
def test_dates_that_are_bare_numbers(rate, form, dates):
    content = "issue_date\n" + "\n".join(dates)
    done = rate(content, show="issued")
    assert done.err.count("error [") == 1
    flags = advised(done.err, f"--dates {form}")
    assert rate(content, *flags, show="issued").column("issued") == ["2016-01-15", "1959-12-31"]


@pytest.mark.parametrize(
    ("form", "date"), [("excel", "0"), ("yyyyddd", "2015366"), ("cyymmdd", "1160230"), ("mdy", "42384")]
)
def test_a_number_that_is_no_such_date(rate, form, date):
    assert (
        "not-a-date"
        in rate(f"issue_date\n{date}\n", "--dates", form, "--years-from", 1940, show="issued").err
    )


def test_eight_digits_in_either_order_are_not_guessed(rate):
    assert "ambiguous-date" in rate("issue_date\n03042020\n", show="issued").err


def test_a_blank_means_the_default_only_when_that_is_said(plan):
    content = "age,extra\n10,1.5\n20,\n\n30, \n"
    flags = advised(plan(content, show="charge").err, "--optional")
    assert plan(content, *flags, show="charge").column("charge") == ["312", "416", "624"]
    typed = pl.read_parquet(plan(content, *flags, show="charge", out="out.parquet").path)
    assert typed["extra"].to_list() == [1.5, None, None]
    assert "not-a-number" in plan(content + "40,x\n", *flags, show="charge").err
    assert "no default" in plan(content, "--optional", "age").err


def test_optional_choices_counts_and_parameters(plan):
    content = "age,duration,mode,Rate\n10,,monthly,\n10,2,,5%\n"
    done = plan(
        content, "--optional", "duration,mode,interest", "--map", "interest=Rate", show="value,charge"
    )
    assert (done.column("value"), done.column("charge")) == (["1", "20"], ["208", "210"])


def test_age_and_duration_from_dates(plan):
    assert "NAME=VALUE" in plan(BORN, *AGES).err
    done = plan(BORN, *AGES, "valued=2026-12-31", show="age,duration")
    assert (done.column("age"), done.column("duration")) == (["36", "35", "67"], ["10", "11", "0"])


def test_a_row_for_which_a_formula_has_no_value(plan, read_csv, tmp_path):
    content = BORN + "1900-01-01,2016-01-15\n2020-01-01,2016-01-15\nsoon,2016-01-15\n"
    done = plan(content, *AGES, "valued=2026-12-31", "--rejects", tmp_path / "bad.csv", show="age")
    assert done.column("age") == ["36", "35", "67"]
    old, unborn, undated = (row[-1] for row in read_csv(tmp_path / "bad.csv")[1:])
    assert "age is 116" in old and "(Born) holds '1900-01-01'" in old
    assert "before birth" in unborn and "'soon' is not a date" in undated


def test_formulas_read_each_other_in_any_order_and_text_too(plan):
    flags = [
        *("--formula", "duration=[Attained] - age"),
        *("--formula", "age=[Months] / 12"),
        *("--formula", "mode=if [Billing] in ['EFT', 'PAC'] then 'monthly' else 'annual'"),
    ]
    assert plan("Attained,Months,Billing\n45,420,EFT\n37,420,Mail\n", *flags).column("value") == ["101", "20"]
    assert "age cannot be '35.5'" in plan("Attained,Months,Billing\n45,426,EFT\n", *flags).err


@pytest.mark.parametrize(
    ("formula", "told"),
    [
        ("duration=duration + 1", "[cycle]"),
        ("duration=[Years] +", "[syntax]"),
        ("duration=[Yaers]", "Did you mean 'Years'?"),
        ("duration=Years", "[square brackets]"),
        ("duration=date(2020, 1, 1)", "[wrong-type]"),
        ("duration=face", "No column is headed 'face'"),
        ("length=[Years]", "[unknown-input]"),
    ],
)
def test_a_formula_that_will_not_do(plan, formula, told):
    done = plan("age,Years\n35,10\n", "--formula", formula)
    assert done.code == 2 and told in done.err


def test_dollars_are_audited_against_a_minimum_per_thousand(run, spec, saved):
    # The minimum is 30 * 10 / 10 = 30 per 1,000, which is 1,499.97 on 49,999.
    content = "Policy,age,duration,face,Cash Value\nA1,30,10,49999,1499.97\nA2,30,10,49999,1499.96\n"
    command = "check", spec(PLAN), "--policies", saved(content)
    done = run(*command)
    assert "wrong-unit" in done.err
    done = run(*command, *advised(done.err, "--formula"))
    assert done.code == 1 and "(Policy A2)" in done.out and "A1" not in done.out
    assert "Audited: the formula 1000 * [Cash Value] / face as cash_value" in done.out
    assert "No check reads 'Policy'." in done.out
    assert "wrong-unit" in run(*command, "--formula", "cash_value=[Cash Value]").err


MAPPING = """
separator = "*"
dates = "mdy"
optional = ["mode"]

[columns]
mode = "BILL"

[codes]
mode = { monthly = [12, "EFT"], annual = 1 }

[values]
valued = 2026-12-31

[formulas]
age = "age_nearest([DOB], [ISS])"
duration = "age_last([ISS], valued)"
"""
EXTRACT = "DOB*ISS*BILL\n06011980*01022016*EFT\n06011980*01022016*\n"


def test_a_mapping_file_and_this_months_date(plan, saved):
    flags = "--mapping", saved(MAPPING, "system.toml")
    assert plan(EXTRACT, *flags).column("value") == ["101", "100"]
    assert plan(EXTRACT, *flags, "valued=2027-01-31").column("value") == ["111", "110"]
    assert plan(EXTRACT, *flags, "duration=3", "--map", "mode:annual=EFT").column("value") == ["30", "30"]


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ('seperator = "*"', "Did you mean 'separator'?"),
        ('dates = "ymd"', "cannot be 'ymd'"),
        ('columns = "BILL"', "names and values"),
        ("codes = { mode = { monthly = 1, annual = 1 } }", "two meanings"),
        ("widths = [1, 0]", "not a list of widths"),
        ('years_from = "1940"', "a year"),
        ("dates = mdy", "bad-toml"),
    ],
)
def test_a_fault_in_a_mapping_has_its_line(plan, saved, line, told):
    done = plan(EXTRACT, "--mapping", saved(f"\n{line}\n", "system.toml"))
    assert done.code == 2 and "system.toml:2:" in done.err and told in done.err


def test_a_state_that_the_product_is_not_sold_in_is_not_passed_over(rate):
    content = "Issue Age,Sex,Smoker,Plan,Face,Duration,Issue State\n36,M,NS,life-pay,100000,10,WA\n"
    assert rate(content, spec="products/whole-life", show="cash_value").code == 0
    done = rate(content.replace("WA", "NY"), spec="products/whole-life", show="cash_value")
    assert "doubtful-column" in done.err and '--map "state=Issue State"' in done.err
