"""The Word files: read back with python-docx, and drawn by LibreOffice."""

import json
import os
import re
import shutil
import subprocess
import time
from base64 import b64encode
from io import BytesIO
from zipfile import ZipFile

import docx
import pytest
from lxml import etree
from PIL import Image
from pypdf import PdfReader

from rulesengine.diagnostics import RulesEngineError
from rulesengine.filing.manifest import digest
from rulesengine.filing.render.word.document import word_file
from rulesengine.language.notation import elements as e

SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="144pt" height="72pt"><rect width="99" height="9"/></svg>'
)


def image(kind, content, more=""):
    return f'<img src="data:image/{kind};base64,{b64encode(content).decode()}" {more}>'


def png():
    Image.new("RGB", (40, 20)).save(out := BytesIO(), "PNG")
    return out.getvalue()


def heading(level, number, text):
    return f'<h{level} id="s{number}"><span class="number">{number}</span> {text}</h{level}>'


RATES = "".join(f"<tr><td>{age}</td><td>{age}.25</td><td>{age}.75</td></tr>" for age in range(90))
TABLE = f"""<table class="figures" data-columns="rRR"><caption>Rates</caption>
<thead><tr><th rowspan="2">Age</th><th colspan="2">Class</th></tr><tr><th>Male</th><th>Female</th></tr></thead>
<tbody>{RATES}</tbody></table>"""
EVERYTHING = f"""<header>Acme {image("png", png())}</header><h1>Memorandum</h1>
<nav class="contents"><ul><li class="level-2"><a href="#s1">1 Plan</a></li></ul></nav>
{heading(2, "1", "Plan")}<p class="verdict"><span class="failed"><b><i><u>Not</u></i></b></span> met<sup>2</sup></p>
{heading(3, "1.1", "Basis")}<ol><li>one<ul><li>within</li></ul></li><li>two</li></ol><ol><li>again</li></ol><hr>
<div class="rule"><h4>Premium <cite>Law 1</cite></h4>
<div class="formula"><math><mfrac><mi>NNLP</mi><mn>1,234</mn></mfrac></math></div></div>
<section class="new-page">{TABLE}<dl><dt>Form</dt><dd><table><tr><td></td></tr></table></dd></dl></section>
{heading(2, "2", "Certification")}<p class="signature">Signature</p>{image("svg+xml", SVG.encode())}
<footer>Form F-7</footer>"""


def opened(page, draft=False):
    return docx.Document(BytesIO(word_file("memorandum", page, draft, None)))


def styled(document):
    return [(paragraph.style.name, paragraph.text) for paragraph in document.paragraphs]


def test_build_writes_them_from_the_companys_templates(run, small, tmp_path):
    (tmp_path / "own" / "memorandum").mkdir(parents=True)
    (tmp_path / "own" / "memorandum" / "document.html").write_text(
        '{% extends "standard/memorandum/document.html" %}'
        '{% block description %}<h2>Ours</h2><p>At 33, {{ quote("rate", issue_age=33, face=10000) }}.</p>{% endblock %}'
    )
    path, out = small('[filing]\nform = "F-7"', ["memorandum", "specimen-pages"]), tmp_path / "out"
    assert run("build", path, "-o", out, "--templates", tmp_path / "own").code == 0
    listed = json.loads((out / "manifest.json").read_bytes())["outputs"]
    for name in ("memorandum.docx", "specimen-pages.docx"):
        assert listed[name] == digest((out / name).read_bytes())
        section = docx.Document(out / name).sections[0]
        assert "Form F-7" in section.footer.paragraphs[0].text
        assert "DRAFT" not in section.header.paragraphs[0].text
    paragraphs = styled(docx.Document(out / "memorandum.docx"))
    assert paragraphs[paragraphs.index(("Heading 1", "Ours")) + 1] == ("Body Text", "At 33, 11.00.")


def test_another_day_gives_the_same_bytes(monkeypatch):
    first, later = word_file("memorandum", EVERYTHING, True, None), time.time() + 1e6
    monkeypatch.setattr(time, "time", lambda: later)
    assert word_file("memorandum", EVERYTHING, True, None) == first
    assert docx.Document(BytesIO(first)).core_properties.modified.year == 2000


def test_text_takes_styles_and_keeps_its_spaces():
    page = """<h1>T</h1> loose <p> a <b>b</b><i>c </i>
        d<br> e \x07 &lt;w:p&gt;</p><p class="note">n</p><ul><li><p>x</p><p>y</p></li></ul><p class="signature">Date"""
    assert styled(opened(page)) == [
        ("Title", "T"),
        ("Body Text", "loose"),
        ("Body Text", "a bc d\ne \ufffd <w:p>"),
        ("Note", "n"),
        ("List Bullet", "x"),
        ("List Continue", "y"),
        ("Signature Line", "\t"),
        ("Signature", "Date"),
    ]


def test_a_heading_keeps_a_number_that_word_would_not_give_it():
    document = opened(heading(3, "0.1", "Early") + heading(2, "1", "Plan") + '<h2 class="x">Annex</h2>')
    assert styled(document) == [("Heading 2", "0.1 Early"), ("Heading 1", "Plan"), ("Heading 1", "Annex")]
    assert [each._p.xpath(".//w:numId/@w:val") for each in document.paragraphs] == [["0"], [], ["0"]]


def test_a_table_has_every_figure_under_its_heading():
    (table,) = opened(TABLE).tables
    rows = [[cell.text for cell in row.cells] for row in table.rows]
    assert rows[:2] == [["Age", "Class", "Class"], ["Age", "Male", "Female"]]
    assert rows[2:] == [[f"{age}", f"{age}.25", f"{age}.75"] for age in range(90)]


def test_a_ragged_table_is_filled_out_and_stays_on_the_page():
    (table,) = opened(f"<table><tr><td>a<tr><td>b<td>{'long ' * 200}<td>{'9' * 300}</table>").tables
    assert [len(row.cells) for row in table.rows] == [3, 3]
    assert sum(column.width.inches for column in table.columns) <= 6.7


def test_only_a_row_that_may_be_taller_than_a_page_is_split():
    (table,) = opened(f"<table><tr><td>short<tr><td>{'long ' * 2000}</table>").tables
    assert [bool(row._tr.xpath(".//w:cantSplit")) for row in table.rows] == [True, False]


A, B, C = (e.words(letter * 35) for letter in "abc")
SUM = e.row(A, e.sign("+"), B)


@pytest.mark.parametrize(
    ("formula", "lines"),
    [
        (e.row(A, e.sign("="), B), ["a=b"]),
        (e.row(C, e.sign("="), SUM), ["c", "=a+b"]),
        (e.row(SUM, e.sign("+"), e.sign("−"), C), ["a+b", "+−c"]),
        (e.row(e.words("min"), e.fenced(e.listed([C, SUM]))), ["min(c,", "a+b)"]),
        (e.fraction(e.row(SUM, e.sign("−"), C), SUM), ["(a+b", "−c)", "÷ (a+b)"]),
        (e.fenced(e.lines([SUM, C], [A, B]), "{", ""), ["{c:;a+b;b:;a"]),
        (e.row(C, e.fenced(e.lines([e.row(SUM, e.sign(","))], [e.number("2")]))), ["c(a", "+b, 2)"]),
    ],
)
def test_a_formula_too_wide_for_the_page_is_broken_where_it_reads_best(formula, lines):
    def typed(element):
        if element.tag.endswith("}d"):
            opening, closing = (end.values()[0] for end in element[0])
            return opening + typed(element[1]) + closing
        if element.tag.endswith("}m"):
            return ";".join(typed(line).strip() for line in element[1:])
        return element.text if element.tag.endswith("}t") else "".join(map(typed, element))

    paragraphs = opened(f'<div class="formula"><math>{formula.markup()}</math></div>').paragraphs
    assert [re.sub(r"(\w)\1+", r"\1", typed(each._p)).strip() for each in paragraphs] == lines


def test_a_column_of_formulas_is_widened_at_the_cost_of_the_others():
    def widths(formula):
        row = f'<tr><td>Item<td><div class="formula"><math>{formula.markup()}</math></div>'
        (table,) = opened(f'<table data-widths="60 40">{row}</table>').tables
        return [round(column.width.inches / 6.7, 2) for column in table.columns]

    assert (widths(e.letter("x")), widths(SUM)) == ([0.6, 0.4], [0.4, 0.6])


def test_a_jpeg_with_no_jfif_header_is_shown_as_it_is_in_the_pdf():
    Image.new("CMYK", (144, 72)).save(out := BytesIO(), "JPEG")
    assert b"JFIF" not in out.getvalue()
    (shape,) = opened(image("jpeg", out.getvalue())).inline_shapes
    assert (shape.width.inches, shape.height.inches) == (2, 1)


def test_a_templates_own_unfinished_mathml_keeps_its_letters():
    math = '<math><msub><mi>a</mi></msub><munder><mi>b</mi></munder><mrow class="fenced"><mi>cd</mi></mrow></math>'
    (paragraph,) = opened(f'<div class="formula">{math}</div>').paragraphs
    assert "".join(paragraph._p.xpath(".//m:t/text()")).replace("\u200b", "") == "abcd"


def test_in_a_sentence_only_a_lone_symbol_is_written_as_text():
    term = e.scripted(e.letter("a"), e.angle(e.letter("n")))
    page = f"<p><math>{e.symbol('G_t').markup()}</math> or <math>{term.markup()}</math></p>"
    (paragraph,) = opened(page).paragraphs
    runs = [(run.text, run.italic, run.font.subscript) for run in paragraph.runs[:2]]
    assert runs == [("G", True, None), ("t", True, True)]
    assert paragraph._p.xpath(".//m:t/text()") == ["a", "n"]


def test_pictures_keep_their_shape_within_the_margins():
    page = (
        image("svg+xml", SVG.encode())
        + image("png", png(), 'width="96"')
        + image("png", png(), 'width="9999"')
    )
    sizes = [
        (round(each.width.inches, 2), round(each.height.inches, 2)) for each in opened(page).inline_shapes
    ]
    assert sizes == [(2, 1), (1, 0.5), (6.7, 3.35)]


@pytest.mark.parametrize(
    ("kind", "content"), [("png", b"no image"), ("png", png()[:20]), ("svg+xml", b"<svg")]
)
def test_a_broken_image_is_refused(kind, content):
    with pytest.raises(RulesEngineError, match="template of 'memorandum' cannot be read"):
        opened(image(kind, content))


# The sequences of wml.xsd, in ISO/IEC 29500, without what we never write. Word refuses any other order.
ORDER = {
    "pPr": "pStyle keepNext keepLines pageBreakBefore widowControl numPr pBdr shd tabs spacing ind jc outlineLvl",
    "rPr": "rStyle rFonts b i color sz u vertAlign lang",
    "tblPr": "tblStyle tblW tblInd tblBorders tblLayout tblCellMar tblLook",
    "tcPr": "tcW gridSpan vMerge tcBorders vAlign",
    "tbl": "tblPr tblGrid tr",
    "style": "name basedOn next qFormat pPr rPr tblPr",
    "lvl": "start numFmt pStyle lvlText lvlJc pPr",
    "numbering": "abstractNum num",
    "sectPr": "headerReference footerReference pgSz pgMar",
}
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def test_it_keeps_the_rules_that_only_word_enforces():
    package = ZipFile(BytesIO(word_file("memorandum", EVERYTHING, True, None)))
    names = [name for name in package.namelist() if name.startswith("word/") and name.endswith(".xml")]
    parts = [etree.fromstring(package.read(name)) for name in names]

    def every(*tags):
        return [element for part in parts for element in part.iter(*(W + tag for tag in tags))]

    def values(attribute, *tags):
        return [element.get(W + attribute) for element in every(*tags)]

    for tag, order in ORDER.items():
        assert every(tag)
        for element in every(tag):
            places = [order.split().index(child.tag.removeprefix(W)) for child in element]
            assert places == sorted(places), tag
    assert {cell[-1].tag for cell in every("tc")} == {W + "p"}
    assert {table.getnext().tag for table in every("tbl")} == {W + "p"}
    assert set(values("val", "pStyle", "rStyle", "tblStyle", "basedOn")) <= set(values("styleId", "style"))
    assert set(values("val", "numId")) <= set(values("numId", "num"))
    assert set(values("anchor", "hyperlink")) <= set(values("name", "bookmarkStart"))
    pictures = [each.get("id") for part in parts for each in part.iter("{*}docPr")]
    assert len(set(pictures)) == len(pictures) == 2


def test_libreoffice_numbers_it_and_repeats_what_belongs_on_each_page(tmp_path):
    if not (shutil.which("lowriter") and shutil.which("lomath")) and os.environ.get("CI") != "true":
        pytest.skip("LibreOffice Writer and Math are not installed.")
    (tmp_path / "all.docx").write_bytes(word_file("memorandum", EVERYTHING, True, None))
    options = [
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "pdf",
    ]
    subprocess.run(
        ["soffice", *options, "all.docx"], cwd=tmp_path, check=True, capture_output=True, timeout=600
    )
    pages = ["".join(page.extract_text().split()) for page in PdfReader(tmp_path / "all.pdf").pages]
    for number, page in enumerate(pages, 1):
        assert "AcmeDRAFT:NOTFORFILING" in page
        assert f"FormF-7Page{number}of{len(pages)}" in page
    for said in ("1PlanNotmet", "1.1Basis", "1.one•within2.two1.again", "NNLP", "1,234"):
        assert said in pages[0]
    assert ["MaleFemale" in page for page in pages[:3]] == [False, True, True]
    assert "2Certification" in pages[-1]
