"""Select rates in each of their layouts."""

import pytest

BARE = "age,0,1,2\n60,0.010,0.012,0.014\n61,0.011,0.013,0.015\n62,0.012,0.014,0.016\n63,0.013,0.015,0.017\n"
ROWS = BARE.partition("\n")[2]
ISSUE, ATTAINED = "layout = 'issue age'", "layout = 'attained age'"
ACROSS, DIAGONAL = [0.010, 0.012, 0.014], [0.010, 0.013, 0.016]
DOWN = "".join(f"{60 + x},{t + 1},0.0{10 + x + 2 * t}\n" for x in range(4) for t in range(3))


def from_60(read, text, *arguments):
    return [read(text, *arguments, age=60, year=year).rate for year in (1, 2, 3, 4)]


def test_a_bare_grid_asks_what_its_rows_are(read):
    assert read(BARE, age=60).offered == [ISSUE, ATTAINED]


@pytest.mark.parametrize(
    ("text", "arguments", "rates"),
    [
        (BARE, [ISSUE], [*ACROSS, None]),
        (BARE, [ATTAINED], [*DIAGONAL, 0.017]),
        (f"Issue age,Year 1,Year 2,Year 3\n{ROWS}", [], [*ACROSS, None]),
        (f"[x],q[x],q[x]+1,qx+2\n{ROWS}", [ISSUE], [*ACROSS, 0.015]),
        (f"Issue age,Policy year,,\n,1,2,3+\n{ROWS}", [ISSUE], [*ACROSS, 0.015]),
        (f"Values of q[x-t]+t\nAge x,Duration 0,Duration 1,Durations 2+\n{ROWS}", [], [*DIAGONAL, 0.017]),
        (f"issue age,duration,qx\n{DOWN}", [], [*ACROSS, None]),
        (f"age,policy year,qx\n{DOWN}", [ATTAINED], [*DIAGONAL, 0.017]),
        ("[x],1,2,ult,x+2\n60,10,12,14,62\n,,,15,63\n", ["per = 1000"], [*ACROSS, 0.015]),
        (
            ",Male,,Female,\nIssue age,1,2,1,2\n60,0.1,0.2,0.010,0.012\n",
            ["sex = 'female'"],
            [*ACROSS[:2], None, None],
        ),
    ],
)
def test_a_layout(read, text, arguments, rates):
    assert from_60(read, text, *arguments) == rates


@pytest.mark.parametrize(
    ("header", "rates"),
    [("issue age,1,2,ultimate", [*ACROSS, 0.015]), ("attained age,1,2,3", [*DIAGONAL, 0.017])],
)
def test_the_hint_gives_the_only_layout_that_fits(read, header, rates):
    (offer,) = read(f"{header}\n{ROWS}", age=60).offered
    assert from_60(read, f"{header}\n{ROWS}", offer) == rates


def test_the_ultimate_rates_alone(read):
    assert from_60(read, BARE, ATTAINED, "select = false") == [0.014, 0.015, 0.016, 0.017]
    assert "no ultimate rates" in read(BARE, ISSUE, "select = false").said


@pytest.mark.parametrize(
    ("text", "argument", "words"),
    [
        (f"issue age,1,2,3\n{ROWS}", ATTAINED, "by issue age, not by attained age"),
        (f"issue age,1,2,5\n{ROWS}", ISSUE, "do not follow one another"),
        (f"issue age,1,2,1+\n{ROWS}", ISSUE, "do not follow one another"),
        (f"issue age,1,2,2\n{ROWS}", ISSUE, "given twice"),
        (f"issue age,1,2,extra\n{ROWS}", ISSUE, "'extra' is not a policy year"),
        (f"issue age,1,2,ultimate\n{ROWS}", "column = 'ultimate'", "select = false"),
        (BARE.replace("0.012,0.014\n", ",0.014\n"), ISSUE, "issue age 60 in policy year 2"),
        (f"issue age,duration,qx\n{DOWN}60,1,0.5\n", ISSUE, "given twice"),
        ("age,qx\n60,0.01\n", ISSUE, "no policy years"),
    ],
)
def test_a_grid_that_does_not_fit(read, text, argument, words):
    found = read(text, argument, age=60)
    assert found.rate is None and words in found.said


def test_select_asked_of_a_table_that_has_none(read, run):
    assert read("age,qx\n35,0.01\n").said == read(BARE, ISSUE, "select = true", age=60).said == ""
    assert "warning [table-not-select]" in read("age,qx\n35,0.01\n", "select = true").said
    done = run("calc", "death_rate(life(mortality(42, select = true), 40), 1)")
    assert (done.code, done.out, done.err.count("warning [table-not-select]")) == (0, "0.00302\n", 1)
    for table in ("42", "42, select = false", "3287, select = true"):
        assert run("calc", f"mortality({table})").err == ""


def test_a_program_gets_a_python_warning(spec):
    import rulesengine

    loaded = rulesengine.load(spec('rule.q = "death_rate(life(mortality(42, select = true), 40), 1)"'))
    with pytest.warns(UserWarning, match="no select rates"):
        assert loaded.evaluate({})["q"][0] == 0.00302
