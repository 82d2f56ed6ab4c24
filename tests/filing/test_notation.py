from unicodedata import normalize
from xml.etree import ElementTree

import pytest

from rulesengine.engine.functions.registry import FUNCTIONS
from rulesengine.engine.loading import load_program
from rulesengine.filing.render.html_tree import read_html
from rulesengine.filing.render.pdf import compile_pdf, typst_files
from rulesengine.filing.sections.math import Notation
from rulesengine.language.notation.omml import omml

SPEC = """
    [input]
    issue_age = { type = "integer", min = 20, max = 60 }
    duration = { type = "integer", min = 0, max = 20 }
    [parameter]
    interest = "4%"
    j = "5%"
    n = 20
    [rule]
    insured = "life(mortality(42), issue_age)"
    other = { formula = "life(mortality(36), issue_age)", symbol = "y" }
    benefit = { formula = "1000 + duration", symbol = "S" }
    net_premium = "1"
"""
CASES = {
    "insurance(insured, interest)": "A_{x}",
    "insurance(insured, j, at = duration)": "A_{x+t}[at j]",
    "insurance(insured, interest, at = duration, until = n)": "A_{x+t:angle(n−t)}^{1}",
    "insurance(other, interest, continuous = true)": "overline(A)_{y}",
    "annuity_due(insured, interest, start = 5, until = n, per_year = 12)": "_{5|}ä_{x:angle(n−5)}^{(12)}",
    "annuity_due(insured, interest, at = duration, amount = yearly(k: benefit(duration = k)))": (
        "∑_{k=t}^{∞}S_{k}⋅_{k−t}E_{x+t}"
    ),
    "annuity_immediate(last_survivor(insured, other), interest, amount = n + 1)": "(n+1)⋅a_{overline(x:y)}",
    "pure_endowment(insured, interest, at = duration + 1, until = n)": "_{n−(t+1)}E_{x+(t+1)}",
    "insurance(joint(insured, other), interest, at = duration)": "A_{(x:y)+t}",
    "sum(t in 1..duration: t * duration)": "∑_{t′=1}^{t}t′×t",
    "sum(i in 1..3: (1 + interest) ^ i)": "∑_{i′=1}^{3}(1+i)^{i′}",
    "2e-3 ^ 2": "(2e−3)^{2}",
    "death_rate(insured, n)": "q_{x+n−1}",
    "n - (j - 1_000) * -j": "n−(j−1,000)×−j",
    "(n + 1) / (j * 2) * net_premium": "{n+1}/{j×2}×net premium",
    "(1 + j) ^ (-n)": "(1+j)^{−n}",
    "product(k in 1..n: k + 1) * 2": "(∏_{k=1}^{n}(k+1))×2",
    "benefit - benefit(duration = 0, n = 1)": "S_{t}−S_{0}(n=1)",
    "if n >= 1 then 2 else 3": "{2if n≥1;3otherwise",
    "date(1989, 1, 1)": "1989-01-01",
}
OTHERS = [
    "integral(u in 0..n: survival(insured, u)) + solve(p in 0..9: p ^ 2 == n)",
    "all(k in 1..n: k not in [0, -1] and not k > n)",
    " + ".join(["net_premium * (benefit + 1) / 3"] * 40),
    *(
        function.example
        for function in FUNCTIONS.values()
        if function.example and "band" not in function.name
    ),
]


def linear(element):
    """MathML as one would type it."""
    parts, tag = [linear(part) for part in element], element.tag
    forms = {"msub": "{}_{{{}}}", "msup": "{}^{{{}}}", "mfrac": "{{{}}}/{{{}}}"}
    forms |= dict.fromkeys(("msubsup", "munderover"), "{}_{{{}}}^{{{}}}")
    if tag in forms:
        return forms[tag].format(*parts)
    if tag == "mmultiscripts":
        return f"_{{{parts[4]}}}{parts[0]}_{{{parts[1]}}}" + f"^{{{parts[2]}}}" * bool(parts[2])
    text = (element.text or "").replace("\u00a0", " ") + (";" if tag == "mtable" else "").join(parts)
    return f"{element.get('class')}({text})" if element.get("class") in ("angle", "overline") else text


@pytest.fixture
def typeset(spec):
    program = load_program(spec(SPEC))
    return lambda text: Notation(program).formula(program.formula(text))


@pytest.mark.parametrize(("formula", "expected"), CASES.items())
def test_notation(typeset, formula, expected):
    assert linear(ElementTree.fromstring(typeset(formula))) == expected


def linear_in_word(element):
    """Office Math as one would type it."""
    tag = element.tag.partition("}")[2]
    parts = [linear_in_word(part) for part in element if not part.tag.endswith("Pr")]
    said = {each.tag.partition("}")[2]: each.get("{m}val") for each in element.iterfind(f"{{m}}{tag}Pr/*")}
    forms = {"sSub": "{}_{{{}}}", "sSup": "{}^{{{}}}", "sSubSup": "{}_{{{}}}^{{{}}}", "f": "{{{}}}/{{{}}}"}
    forms |= {"sPre": "_{{{0}}}{2}", "bar": "overline({})", "nary": "{chr}_{{{}}}^{{{}}}{}"}
    if tag == "acc":
        return normalize("NFC", parts[0] + said["chr"])
    if tag == "d" and (said["begChr"], said["endChr"]) == ("", "|"):
        return parts[0].replace("overline", "angle", 1)
    if tag == "d":
        return said["begChr"] + parts[0] + said["endChr"]
    if tag in forms:
        return forms[tag].format(*parts, **said)
    return (element.text or "").replace("\u00a0", " ") + (";" if tag == "m" else "").join(parts)


def in_word(mathml):
    return ElementTree.fromstring(f'<p xmlns="p" xmlns:m="m" xmlns:w="w">{omml(read_html(mathml))}</p>')


@pytest.mark.parametrize(("formula", "expected"), CASES.items())
def test_word_has_the_same_notation(typeset, formula, expected):
    assert linear_in_word(in_word(typeset(formula))) == expected


def test_word_loses_no_letter_or_figure_of_any_construct_or_function(typeset):
    def letters(tree):
        return sorted(filter(str.isalnum, "".join(tree.itertext()).replace("ä", "a")))

    for mathml in map(typeset, OTHERS):
        assert letters(in_word(mathml)) == letters(ElementTree.fromstring(mathml))


def test_a_long_sum_is_broken_into_lines_and_keeps_every_term(typeset):
    lines = linear(ElementTree.fromstring(typeset(OTHERS[2]))).split(";")
    assert len(lines) > 5
    assert "".join(lines).count("net premium") == 40


def test_typst_sets_every_construct_and_function(typeset):
    page = "".join(f'<div class="formula">{typeset(formula)}</div>' for formula in (*CASES, *OTHERS))
    assert compile_pdf("all", typst_files("all", page, False, None)).startswith(b"%PDF")
