"""One table out of several in a file. Each hint is followed until a rate comes."""

import pytest

WIDE = "age,male,female\n35,0.011,0.007\n36,0.012,0.008\n"
LONG = "sex,age,qx\nM,35,0.011\nM,36,0.012\nF,35,0.007\nF,36,0.008\n"
CLASSES = "age,Male NS,Male SM,FNS,Female smoker\n35,0.011,0.021,0.007,0.017\n"
STACKED = (
    "Period life table\nExact age,Male,,Female,\n,Death probability,Number of lives,Death probability,Number of lives\n"
    "35,0.011,99000,0.007,99500\n"
)
BANDS = ",Basic,,Loaded,\nAge,Males,Females,Males,Females\n35,0.011,0.007,0.013,0.009\n"
YEARS = "Year,x,q(x)\n2019,35,0.011\n2020,35,0.007\n"
BOOK = {
    "Notes": [["Source", "Our study"]],
    "Male": [["age", "qx"], [35, 0.011]],
    "Female": [["age", "qx"], [35, 0.007]],
}
FEMALE = "sex = 'female'"


@pytest.mark.parametrize(
    ("content", "arguments"),
    [
        (WIDE, [FEMALE]),
        (WIDE, ["column = 'Female'"]),
        (WIDE, ["column = '$C'"]),
        (LONG, [FEMALE]),
        (LONG, ["where = 'sex = F'"]),
        (CLASSES, [FEMALE, "smoker = 'nonsmoker'"]),
        (STACKED, [FEMALE]),
        (BANDS, ["column = 'Basic Females'"]),
        (YEARS, ["where = 'Year = 2020'"]),
        (BOOK, [FEMALE]),
        (BOOK, ["sheet = 'Female'"]),
        ("age,M,F\n35,0.011,0.007\n", [FEMALE]),
        ("age,tobacco,qx\n35,NT,0.003\n35,T,0.007\n", ["smoker = 'smoker'"]),
        ("age,qx_m,qx_f\n34,0.010,\n35,0.011,0.007\n36,0.012,NA\n", [FEMALE]),
        (
            "age,gender,smoker,qx\n35,F,N,0.007\n35,F,S,0.017\n35,M,N,0.011\n",
            [FEMALE, "smoker = 'nonsmoker'"],
        ),
        ("age,class,plan,qx\n35,1,A,0.011\n35,2,A,0.007\n35,2,B,0.017\n", ["where = 'class = 2; plan = A'"]),
        ("Women's table\nage,qx\n35,0.007\n", [FEMALE]),
        ("age,male,,age,female\n34,0.010,,35,0.007\n35,0.011,,36,0.008\n", [FEMALE]),
        ("age,AM92,AF92\n35,1000,1000\n36,989,993\n", ["column = 'AF92'", "living = true"]),
    ],
)
def test_a_choice(read, content, arguments):
    found = read(content, *arguments)
    assert (found.rate, found.said) == (0.007, "")


@pytest.mark.parametrize(
    "content",
    [
        *(WIDE, LONG, CLASSES, STACKED, BANDS, YEARS, BOOK),
        "age,M,F\n35,0.011,0.007\n",
        "age,qx,qx\n35,0.011,0.007\n",
        "sex,age,qx\n1,35,0.011\n2,35,0.007\n",
        "age,class,qx\n35,1,0.011\n35,2,0.007\n",
    ],
)
def test_the_hints_lead_to_the_first_table(read, content):
    arguments = []
    assert read(content).rate is None
    while (found := read(content, *arguments)).rate is None:
        assert len(arguments) < 3 and found.offered, found.said
        arguments.append(found.offered[0])
    assert (found.rate, found.said) == (0.011, "")


@pytest.mark.parametrize(
    ("content", "argument", "words"),
    [
        ("age,qx\n35,0.011\n", FEMALE, "does not say which rates are for which sex"),
        ("Male and female\nage,qx\n35,0.011\n", FEMALE, "does not say"),
        ("Male lives\nage,qx\n35,0.011\n", FEMALE, "no female rates"),
        ("age,q(t)\n35,0.011\n", "smoker = 'smoker'", "does not say"),
        ("age,male\n35,0.011\n", FEMALE, "no female rates"),
        ("sex,age,qx\nM,35,0.011\n", FEMALE, "no female rates"),
        ("sex,age,qx\n1,35,0.011\n2,35,0.007\n", FEMALE, "where = 'sex = 1'"),
        (WIDE, "column = 'femal'", "Did you mean 'female'?"),
        (BANDS, "column = 'Males'", "'Basic Males' or 'Loaded Males'"),
        (YEARS, "where = 'Year = 2021'", "'2019' or '2020'"),
        (YEARS, "where = '2020'", "HEADING = VALUE"),
        (BOOK, "sheet = 'Femal'", "Did you mean 'Female'?"),
        (WIDE, "sheet = 'Female'", "text file"),
        ("age,male,female\n35,0.011,0.007\n36,0.012,\n37,0.013,0.009\n", FEMALE, "blank"),
        ("age,male,female\n35,0,011,0,007\n", "column = 'female'", "no heading"),
        ("issue age,attained age,qx\n30,35,0.011\n", "column = 'qx'", "The ages could be in"),
        ("<XTbML/>", FEMALE, "Leave out sex."),
    ],
)
def test_a_choice_that_the_file_cannot_meet(read, content, argument, words):
    found = read(content, argument)
    assert found.rate is None and words in found.said


def test_each_policy_gets_the_table_of_its_own_sex(spec, tmp_path):
    import rulesengine

    (tmp_path / "own.csv").write_text(WIDE)
    path = spec("""
        input.sex = { values = ["male", "female"] }
        rule.basis = "mortality_file('own.csv', sex = sex)"
        rule.q = "death_rate(life(basis, 36), 1)"
    """)
    found = rulesengine.load(path).evaluate({"sex": ["female", "male"]}, ["q", "basis"])
    assert list(found["q"]) == [0.008, 0.012]
    assert list(found["basis"]) == ["own.csv (female)", "own.csv (male)"]
