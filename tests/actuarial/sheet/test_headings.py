"""Which column holds the death rates."""

import pytest


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "survival_probability",
            "Probability of survival",
            "Rate (survival)",
            "px",
            "p(x)",
            "1 - qx",
            "male px",
        ),
        *("Mortality improvement", "Improvement rate", "AAx", "Select factor", "% of standard", "Lapse rate"),
        *("Lx", "L(x)", "Tx", "Dx", "ex", "mx", "m", "Central death rate", "Force of mortality", "5qx"),
        *("Deaths", "Number dying", "Premium per 1000", "Monthly rate per 1000", "Life expectancy"),
        "Per 1000 surviving",
    ],
)
def test_a_heading_that_names_something_else(read, heading):
    text = f"age,{heading}\n35,0.99\n36,0.98\n"
    for found in (read(text), read(text, f"column = '{heading}'")):
        assert found.rate is None and f"'{heading}' is the name of something else" in found.said


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "q",
            "Qx",
            "q(x)",
            "q_x",
            "nqx",
            "qx1994",
            "Rate",
            "mort_rate",
            "Death rate",
            "Probability of dying",
        ),
        *("Male", "Female NS", "2017 CSO", "150% of standard", "qx with improvement", "Reserve mortality"),
        *("Mortality (no improvement)", "Improved rate", "Max qx"),
        *("qx_count", "Population mortality", "Central estimate qx", "12-month mortality"),
    ],
)
def test_a_heading_of_death_rates(read, heading):
    found = read(f"age,{heading}\n35,0.002\n36,0.003\n")
    assert (found.rate, found.said) == (0.002, "")


@pytest.mark.parametrize("heading", ["value", "AM92", "COI", "Probability", "it's ours", "rate 2b"])
def test_an_unknown_heading_draws_a_warning_until_it_is_named(read, heading):
    text = f"age,{heading}\n35,0.002\n"
    found = read(text)
    assert found.rate == 0.002 and "warning [table-heading]" in found.said
    named = read(text, *found.offered)
    assert (named.rate, named.said) == (0.002, "")


@pytest.mark.parametrize("above", ["Mortality improvement scale G2", "Monthly rates", ",Projection scale"])
def test_a_title_that_names_something_else_draws_a_warning(read, above):
    assert "warning [table-heading]" in read(f"{above}\nage,male\n35,0.01\n").said


@pytest.mark.parametrize(
    "heading",
    [
        "Deaths per 1000 exposed",
        "Number of deaths per 1000",
        "Per 1000 lives",
        "Rate per 1000 of benefit",
        "1000 qx",
    ],
)
def test_what_follows_a_unit_does_not_name_the_column(read, heading):
    found = read(f"age,{heading}\n35,7\n36,2\n")
    assert (found.rate, found.said) == (0.007, "")


def test_a_life_table_may_not_lack_a_rate(read):
    assert "blank" in read("age,qx,lx\n35,,1000\n36,0.2,800\n", age=36).said


def test_years_lived_are_not_numbers_living_unless_the_user_says_so(read):
    text = "age,Lx\n60,900\n61,650\n62,250\n"
    refused = read(text, age=60)
    assert refused.rate is None
    assert read(text, *refused.offered, age=60).rate == pytest.approx(250 / 900)


@pytest.mark.parametrize("heading", ["lx", "l(x)", "LX", "L", "Survivors", "Number of lives", "lx_male"])
def test_numbers_living(read, heading):
    assert read(f"age,{heading}\n35,1000\n36,800\n").rate == 0.2


@pytest.mark.parametrize(
    "text",
    [
        "age,qx,lx,dx,Lx,Tx,ex\n60,0.2,1000,200,900,1800,1.8\n61,0.375,800,300,650,900,1.125\n62,1,500,500,250,250,0.5\n",
        "x,q(x),l(x),d(x),L(x),T(x),e(x)\n60,0.2,1000,200,900,1800,1.8\n",
        "age,qx\n60-61,0.2\n61-62,0.375\n62+,1\n",
        "Age,qx, lx,L,\n60–61,0.2,1000,900,\n61 and over,1,800,400,\nSOURCE: National Vital Statistics System.,,,,\n",
        "Age (years),Probability of dying between ages x and x + 1,Number surviving to age x\n"
        ",qx,lx\n60-61,0.2,1000\n",
        "age,lx,Lx\n60,1000,900\n61,800,650\n",
        "age,qx,basis\n60,0.2,company study\n61,0.3,graduated\n",
        "age,qx,\n60,0.2,checked\n61,0.3,\n",
        ",age,qx\n0,60,0.2\n1,61,0.3\n",
        "Age,Nearest birthday\nAttained age (ANB),qx\n60,0.2\n",
        "Year,age,qx\n2020,60,0.2\n",
    ],
)
def test_standard_life_tables_and_notes(read, text):
    found = read(text, age=60)
    assert (found.rate, found.said) == (0.2, "")


def test_an_open_last_age(read):
    early = read("age,qx\n84,0.08\n85+,1\n", age=85)
    assert early.rate == 1 and "taken to die within the year" in early.said
    assert read("age,qx\n84,0.08\n85+,0.15\n", age=84).rate is None
    assert read("age,qx\n84+,1\n85,1\n", age=84).rate is None
    assert read("age,qx\n60-61,0.1\n62-63,0.2\n", age=60).rate is None


@pytest.mark.parametrize(
    "rows", ["3S,0.001\n36,0.002\n", "thirty-five,0.001\n36,0.002\n", "36,0.002\nx7,0.003\n"]
)
def test_a_row_with_a_misspelt_age_is_neither_a_heading_nor_a_footnote(read, rows):
    assert "is not an age" in read(f"age,qx\n{rows}", age=36).said
