"""Files as people save them give the clean file's result, or a message with the cause and the flag."""

import pytest

CLEAN = "policy,name,issue_age,sex,face\n007,Zoë,35,male,100000\n008,Núñez,60,female,1250.5\n"
PREMIUMS = ["460.00", "17.50"]
FILLER = "x,x,40,male,1000\n" * 60
DATED = "issue_age,sex,face,issue_date\n"


def dated(*dates):
    return DATED + "".join(f'35,male,0,"{date}"\n' for date in dates)


def faces(*amounts, separator=","):
    rows = [["issue_age", "sex", "face"], *(["20", "female", f'"{amount}"'] for amount in amounts)]
    return "".join(separator.join(row) + "\n" for row in rows)


def test_the_columns_pass_through_and_the_results_follow(rate):
    done = rate(CLEAN, show="rate,premium")
    assert done.path.read_bytes().decode() == (
        "policy,name,issue_age,sex,face,rate,premium\n"
        "007,Zoë,35,male,100000,4.5,460.00\n008,Núñez,60,female,1250.5,6,17.50\n"
    )
    assert done.out.startswith("2 rows read: 2 written")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", mark) for mark in ";\t|"),
        *(
            CLEAN.replace("\n", end)
            for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n", "\n,,,,\n", "\n , ,,,\n")
        ),
        CLEAN.rstrip(),
        CLEAN.replace("35", "３５").replace("1250.5", "１２５０.5"),
        CLEAN + "\x1a",
        "sep=;\n" + CLEAN.replace(",", ";").replace("1250.5", "1.250,50 €"),
        "In force, by policy\nAs at 31 December\n\n" + CLEAN + "\nPrinted by the actuary\n",
        CLEAN.replace("issue_age,sex,face", " Issue Age,SEX,Face ").replace(",male", ", MALE "),
        CLEAN.replace("100000", '"$100,000"').replace("1250.5", ' "$1,250.50"'),
        CLEAN.replace("100000", "1E+05").replace("35", "35.0").replace("60", '"=""60"""'),
        "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\r\n" for line in CLEAN.splitlines()),
    ],
)
def test_each_spelling_gives_the_clean_result(rate, content):
    done = rate(content)
    assert [row[:2] for row in done.rows[1:]] == [["007", "Zoë"], ["008", "Núñez"]]
    assert done.column("premium") == PREMIUMS


def test_an_accent_far_down_decides_the_encoding(rate, small_blocks):
    done = rate((CLEAN.split("007")[0] + FILLER + "1,Zoë,35,male,0\n").encode("cp1252"))
    assert done.column("name")[-1] == "Zoë"
    assert "Windows-1252" in done.err


@pytest.mark.parametrize(("first", "later"), [("utf-8", "cp1252"), ("cp1252", "utf-8")])
def test_an_encoding_may_not_change_midway(rate, small_blocks, first, later):
    done = rate((CLEAN + FILLER).encode(first) + "1,Zoë,35,male,0\n".encode(later))
    assert done.code == 2
    assert "policies.csv:64: error [bad-encoding]" in done.err


def test_another_code_page_is_refused_until_it_is_named(rate):
    content = CLEAN.replace("Zoë", "Иванов").replace("Núñez", "Ли").encode("cp1251")
    assert "--encoding" in rate(content).err
    assert rate(content, "--encoding", "cp1251").column("name") == ["Иванов", "Ли"]


def test_a_doubtful_number_names_the_flag_that_settles_it(rate):
    done = rate(faces("1,250", "2,500"))
    assert (done.code, done.err.count("ambiguous-number")) == (2, 1)
    assert "--decimal point or --decimal comma" in done.err
    assert rate(faces("1,250"), "--decimal", "point").column("premium") == ["12.50"]
    assert rate(faces("1,250"), "--decimal", "comma").column("premium") == ["10.00"]


def test_the_last_cell_settles_the_first(rate, small_blocks):
    column = ["5.000", *["1000"] * 60]
    assert rate(faces(*column, "2,5", separator=";")).column("premium")[0] == "20.00"
    assert rate(faces(*column, "2.5", separator=";")).column("premium")[0] == "10.01"
    assert "ambiguous-number" in rate(faces(*column, separator=";")).err
    # Between commas it is taken for 5 at first, so the run must begin again.
    assert rate(faces(*column, "2,5")).column("premium")[0] == "20.00"


def test_two_decimal_marks_are_refused_however_far_apart(rate, small_blocks):
    done = rate(faces("1.5", *["1000"] * 60, "2,5", "3,5"))
    assert "policies.csv:2: error [mixed-numbers]" in done.err


def test_an_output_with_decimal_commas_can_be_read_again(rate):
    first = rate(faces("5.000", "2,5", separator=";"))
    assert first.column("face") == ["5000", "2.5"]
    assert rate(first.path, out="again.csv").column("premium_calculated") == first.column("premium")


def test_usual_dates(rate):
    spellings = "2020-03-14", "3/14/2020", "14-Mar-2020", "March 14, 2020", "20200314", "3/14/2020 2:30 PM"
    assert set(rate(dated(*spellings), show="issued").column("issued")) == {"2020-03-14"}


def test_the_order_of_a_date_comes_from_its_column_or_a_flag(rate, small_blocks):
    column = ["03/04/2020"] * 40
    assert "--dates mdy or --dates dmy" in rate(dated(*column)).err
    assert rate(dated(*column), "--dates", "mdy", show="issued").column("issued")[0] == "2020-03-04"
    assert rate(dated(*column, "13/04/2020"), show="issued").column("issued")[0] == "2020-04-03"


def test_a_year_of_two_digits_needs_its_century(rate):
    assert "--years-from" in rate(dated("31-Jan-45")).err
    done = rate(dated("31-Jan-45", "31-Jan-39"), "--years-from", 1940, show="issued")
    assert done.column("issued") == ["1945-01-31", "2039-01-31"]
    assert "--dates" in rate(dated("20-01-31"), "--years-from", 1940).err


def test_map_names_columns_and_codes(rate):
    content = 'Entry age,Gender,"Amount, $"\n35,1,100000\n'
    assert "--map" in rate(content).err
    flags = "--map", "issue_age=entry age,sex=Gender", "--map", "face=Amount, $"
    assert "--map sex:male=1" in rate(content, *flags).err
    assert rate(content, *flags, "--map", "sex:male=1").column("premium") == ["460.00"]
    assert "No column is headed 'Age'" in rate(CLEAN, "--map", "issue_age=Age").err


def test_an_input_may_be_given_once_for_all(rate):
    assert rate("issue_age,face\n35,100000\n", "sex=male").column("premium") == ["460.00"]
    assert "also has a column" in rate(CLEAN, "sex=male").err


def test_a_column_never_loses_to_a_default_unnoticed(rate):
    content = "issue_age,sex,face,Policy Fee\n35,male,100000,25\n"
    assert "doubtful-column" in rate(content).err
    assert rate(content, "--map", "policy_fee=Policy Fee").column("premium") == ["475.00"]
    assert rate(content, "--map", "policy_fee=").column("premium") == ["460.00"]
    assert "doubtful-column" in rate(dated("2020-03-14").replace("issue_date", "isue date")).err
    assert "issue_date, it takes its default" in rate(CLEAN, show="issued").err


def test_an_input_with_two_columns_is_refused(rate):
    assert "duplicate-column" in rate("issue_age,sex,face,FACE\n35,male,1,2\n").err


def test_lives_flags_rates_and_lifetime(rate, spec):
    path = spec("""
        [input]
        insured = { type = "life" }
        waived = { type = "flag" }
        share = { type = "number" }
        years = { type = "integer", default = "lifetime" }
        [rule]
        cost = "if waived then 0 else share * death_rate(insured, 1)"
        term = "years"
    """)
    life = '"life(mortality(42), 35)"'
    content = f"insured,waived,share,years\n{life},No,50%,Lifetime\n{life},TRUE,1,20\n"
    done = rate(content, show="cost,term", spec=path)
    # The 1980 CSO male rate at 35 is 2.11 per 1,000.
    assert [row[-2:] for row in done.rows[1:]] == [["0.001055", "lifetime"], ["0", "20"]]
    assert "policies.csv:4" in rate(content + "nobody,No,1,1\n", show="cost", spec=path).err


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty-file"),
        (b"\xef\xbb\xbf", "empty-file"),
        (b"%PDF-1.7", "not-text"),
        (b"\x01\x02\x03binary", "not-text"),
        (b"<html><table>", "not-a-sheet"),
        (b"PAR1 cut short", "bad-parquet"),
        (b"PK\x03\x04 cut short", "bad-workbook"),
        (b"35,male,1000\n", "missing-column"),
    ],
)
def test_what_is_not_a_policy_file(rate, content, code):
    done = rate(content)
    assert (done.code, f"[{code}]" in done.err) == (2, True), done.err


@pytest.mark.parametrize("show", ["premium", "premium,sex"])
def test_inputs_keep_their_text_whether_or_not_they_are_whole(rate, small_blocks, show):
    amounts = ["001000"] * 30 + ["1000.0", "1e3", " 1000"] + ["+1000"] * 30
    done = rate("issue_age,sex,face\n" + "".join(f"020,female,{face}\n" for face in amounts), show=show)
    assert [row[:4] for row in done.rows[1:]] == [["020", "female", face, "12.00"] for face in amounts]


@pytest.mark.parametrize(
    ("face", "premium"), [("5 000", "20.00"), ("5000.9", "20.00"), ("5e4", "110.00"), ("50%", "10.00")]
)
def test_the_digits_that_a_cell_starts_with_are_not_taken_for_it(rate, face, premium):
    assert rate(f"issue_age,sex,face\n20,female,{face}\n").column("premium") == [premium]
    assert "holds '5000x'" in rate("issue_age,sex,face\n20,female,5000x\n").err
