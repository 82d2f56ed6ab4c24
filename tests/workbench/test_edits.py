from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rulesengine.spec.library import find_spec, library_names
from rulesengine.workbench.edit.edits import Edit, apply_edits
from rulesengine.workbench.edit.forms import forms
from rulesengine.workbench.edit.sections import join, split
from rulesengine.workbench.edit.toml_text import find, read

TEXT = '''\
format = 1  # top

[input]
face = { type = "money", min = 10_000 }
sex = { values = ["male", "female"] }

[parameter]
fee   =  60   # per policy
interest = "4%"
start = 2020-01-01

# About the first example
[[example]]
expect = { fee = 60, law.x = 1 }

[band.size]
on = "face"
rows = [
  # small
  { from = 0,      value = 2.00 },  # agreed
  { from = 50_000, value = 1.25, cite = "Memo 7" },  # under review
]

[[example]]
expect = { fee = 60 }

[table.factor]
by = ["sex"]
rows = [["male", 1], ["female", 0.9]]

[rule]
short = "fee * 2"

[rule.long]
formula = """
fee
# [not.a.header]
+ 1"""

# About the dated band
[band.dated]
on = "start"

[[band.dated.rows]]
from = 1980-01-01  # first
value = "4%"

[[band.dated.rows]]
from = 1990-01-01
value = "5%"
'''
SMALL, LARGE = ["0", "2.00", "", "", ""], ["50,000", "1.25", "", "Memo 7", ""]


def after(*edits):
    text, refused = apply_edits(TEXT, list(edits))
    assert refused == []
    return text


def typing(path, text):
    return Edit("set", tuple(path.split(".")), text)


def rows(path, *cells):
    return Edit("rows", (*path.split("."), "rows"), rows=list(cells))


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (typing("parameter.fee.value", "$1,250.00"), "=  60   #", "=  1250.00   #"),
        (typing("parameter.fee.value", "(25,000)"), "=  60   #", "=  -25_000   #"),
        (typing("parameter.interest.value", "4.50 %"), 'interest = "4%"', 'interest = "4.50%"'),
        (typing("parameter.start.value", "Jan 31, 2021"), "2020-01-01", "2021-01-31"),
        (typing("parameter.fee.label", "Fee"), "=  60   #", '=  { value = 60, label = "Fee" }   #'),
        (typing("rule.short.formula", "=fee * 3"), '"fee * 2"', '"fee * 3"'),
        (typing("rule.long.cite", 'RCW "1"'), '+ 1"""\n', '+ 1"""\ncite = "RCW \\"1\\""\n'),
        (typing("input.face.max", "5,000,000"), "10_000 }", "10_000, max = 5_000_000 }"),
        (typing("input.face.min", ""), ", min = 10_000 }", " }"),
        (typing("input.sex.values", "male\nfemale\nunisex\n"), '"female"] }', '"female", "unisex"] }'),
        (typing("filing.form", "WL-1"), '"5%"\n', '"5%"\n\n[filing]\nform = "WL-1"\n'),
        (Edit("set", ("example", 0, "expect", "law", "x"), "2"), "law.x = 1", "law.x = 2"),
        (rows("band.size", ["0", "2.50", "", "", ""], LARGE), "value = 2.00", "value = 2.50"),
        (rows("band.size", SMALL, [*LARGE[:3], "", ""]), ', cite = "Memo 7"', ""),
        (
            rows("band.size", SMALL, [" "] * 5, [">25,000", "=fee / 40", "", "", ""], LARGE),
            "# agreed\n",
            '# agreed\n  { above = 25_000, formula = "fee / 40" },\n',
        ),
        (rows("band.size", LARGE), "  { from = 0,      value = 2.00 },  # agreed\n", ""),
        (rows("table.factor", ["male", "1"], ["FEMALE", "0.85"]), "0.9]", "0.85]"),
        (
            rows(
                "band.dated",
                *([f"{y}-01-01", v, "", "", ""] for y, v in [(1980, "4%"), (1985, "3%"), (1990, "5%")]),
            ),
            'value = "4%"\n',
            'value = "4%"\n\n[[band.dated.rows]]\nfrom = 1985-01-01\nvalue = "3%"\n',
        ),
        (
            rows("band.dated", ["1980-01-01", "4%", "", "", ""]),
            '\n[[band.dated.rows]]\nfrom = 1990-01-01\nvalue = "5%"\n',
            "",
        ),
        (Edit("add", ("parameter", "extra"), "2%"), "2020-01-01\n", '2020-01-01\nextra = "2%"\n'),
        (Edit("add", ("rule", "extra")), '+ 1"""\n', '+ 1"""\n\n[rule.extra]\nformula = "0"\n'),
        (Edit("remove", ("rule", "short")), 'short = "fee * 2"\n', ""),
        (
            Edit("remove", ("rule", "long")),
            '\n[rule.long]\nformula = """\nfee\n# [not.a.header]\n+ 1"""\n',
            "",
        ),
    ],
)
def test_an_edit_changes_only_its_own_characters(edit, old, new):
    assert TEXT.count(old) == 1
    assert after(edit) == TEXT.replace(old, new)


@pytest.mark.parametrize(
    ("edit", "words", "cell"),
    [
        (typing("parameter.fee.value", "6o"), "not a number", None),
        (typing("parameter.fee.value", "1,25"), "with a point", None),
        (typing("parameter.fee.value", ""), "never read as zero", None),
        (typing("parameter.interest.value", "0.5"), "0.5% or 50%", None),
        (typing("parameter.start.value", "03/04/2020"), "2020-03-04 or 2020-04-03", None),
        (typing("parameter.gone.value", "1"), "no longer has", None),
        (rows("band.size", ["0", "3", "", "", ""], [""] * 5, ["9", "", "", "", ""]), "blank", (2, 1)),
        (rows("table.factor", ["mail", "1"]), "'male'", (0, 0)),
        (rows("table.factor", ["", ""]), "at least one row", None),
        (Edit("add", ("rule", "fee")), "taken", None),
    ],
)
def test_what_cannot_be_read_is_refused_whole(edit, words, cell):
    text, (refused,) = apply_edits(TEXT, [edit])
    assert text == TEXT and refused.cell == cell
    assert words in str(refused.diagnostic)


def test_a_new_band_and_table_can_be_filled_in():
    data = read(
        after(
            Edit("add", ("band", "extra"), "face"),
            Edit("add", ("table", "load"), "sex"),
            rows("band.extra", ["10,000", "0", "", "", ""], ["20,000", "1.5", "Large", "", ""]),
        )
    )
    assert data["band"]["extra"]["rows"][1] == {"from": 20_000, "value": Decimal("1.5"), "label": "Large"}
    assert data["table"]["load"] == {"by": ["sex"], "rows": [["male", 0], ["female", 0]]}


@settings(max_examples=60, deadline=None)
@given(st.text(st.sampled_from("a1 \n\t\"'\\#[]é\x7f"), min_size=1).filter(str.strip))
def test_any_formula_is_written_as_it_was_typed(formula):
    assert read(after(typing("rule.long.formula", formula)))["rule"]["long"]["formula"] == formula


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from([0, 7, 50_000, 60_000]), st.integers(0, 3)), min_size=1, max_size=5)
)
def test_a_grid_ends_as_it_was_typed(steps):
    text = after(rows("band.size", *([f"{edge:,}", str(value), "", "", ""] for edge, value in steps)))
    assert read(text)["band"]["size"]["rows"] == [{"from": edge, "value": value} for edge, value in steps]


@pytest.mark.parametrize("name", [name for name in library_names() if name.startswith("products/")])
def test_in_each_shipped_product_a_note_can_be_added_to_each_kind_of_entry(name):
    text = find_spec(name).read_text(encoding="utf-8")
    assert join(split(text)) == text
    notes = {f.section: each.path for f in forms(read(text)) for each in f.more if each.path[-1] == "note"}
    changed, refused = apply_edits(text, [Edit("set", path, "Seen") for path in notes.values()])
    assert refused == [] and {find(read(changed), path) for path in notes.values()} == {"Seen"}
    assert all(line in changed for line in text.splitlines() if line.startswith("#"))
