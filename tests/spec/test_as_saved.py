"""Specs and tables as Notepad, Word and Excel save them."""

import json
from pathlib import Path

import pytest

PRODUCT = (Path(__file__).parents[1] / "examples/first-product.toml").read_text("utf-8")
SAVES = [
    ("utf-8-sig", "\r\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\n"),
    ("utf-32", "\n"),
    ("cp1252", "\r\n"),
    ("utf-8", "\r"),
]


def save(path, text, encoding="utf-8", ending="\n"):
    path.write_bytes(text.replace("\n", ending).encode(encoding))
    return path


@pytest.mark.parametrize(("encoding", "ending"), SAVES)
def test_a_spec_passes_its_examples(run, tmp_path, encoding, ending):
    text = PRODUCT.replace("Banded", "Café “banded”").replace("2) - size", "2) – size")
    assert "2 passed, 0 failed" in run("test", save(tmp_path / "a.toml", text, encoding, ending)).out


@pytest.mark.parametrize(("encoding", "ending"), SAVES)
def test_tables_keep_their_values(run, spec, tmp_path, encoding, ending):
    save(tmp_path / "load.csv", "age,load\n40,–1.25\n", encoding, ending)
    save(tmp_path / "own.csv", "Table “A”\nage,rate,remarks\n40,0.25,révisé\n41,1,\n", encoding, ending)
    path = spec("""
        input.age.type = "integer"
        table.load = { by = "age", file = "load.csv" }
        rule.x = "load + death_rate(life(mortality_file(‘own.csv’), age), 1)"
    """)
    assert json.loads(run("quote", path, "age=40", "--json").out) == {"x": -1}


@pytest.mark.parametrize(("encoding", "title"), [("windows-1251", "Таблица"), ("GBK", "生命表")])
def test_xml_is_read_in_the_code_page_that_it_declares(run, tmp_path, monkeypatch, encoding, title):
    text = f"""<?xml version="1.0" encoding="{encoding}"?><XTbML>
        <ContentClassification><TableName>{title}</TableName></ContentClassification><Table>
        <MetaData><AxisDef id="Age"/></MetaData><Values><Y t="40">1</Y></Values></Table></XTbML>"""
    monkeypatch.chdir(save(tmp_path / "own.xml", text, encoding).parent)
    assert title in run("calc", "mortality_file('own.xml')").out


@pytest.mark.parametrize(
    ("plain", "typed", "cause"),
    [
        ('"4.5%"', "“4.5%”", "typographic quotes"),
        ("policy_fee = 60", "policy_fee = −60", "typographic dash"),
        ("policy_fee = 60", "policy_fee\u00a0= 60", "non-breaking"),
        ("+ 1.50", "+\u200b1.50", "zero width space (U+200B)"),
        ("+ 1.50", "— 1.50", "em dash (U+2014)"),
        ('on = "face"', 'on = "ｆａｃｅ"', "plain letters: 'face'"),
        ("format = 1", "```toml\nformat = 1", "copied from a web page"),
        ("format = 1", 'format = "1"', "without quotes"),
        ("format = 1", "", "Start a spec with the line: format = 1"),
        (PRODUCT, "", "The file is empty"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_the_cause_is_named(run, tmp_path, plain, typed, cause):
    refused = run("check", save(tmp_path / "a.toml", PRODUCT.replace(plain, typed)))
    assert refused.code == 2
    assert cause in refused.err


@pytest.mark.parametrize("minus", "−–‑")
def test_a_minus_sign_from_word(run, minus):
    assert run("calc", f"{minus}2 × 3 {minus} 1").out == "-7\n"


@pytest.mark.parametrize(
    ("line", "file", "content"),
    [
        ('table.x = { by = ["age"], file = "FILE" }', "rates.csv", "age,x\n35,0.5\n"),
        ('use.other.spec = "FILE"', "base.toml", "format = 1\nrule.x = '1'"),
        ("rule.x = \"mortality_file('FILE')\"", "table.csv", "age,q\n35,0.5\n"),
        ("rule.x = \"mortality_file('FILE')\"", "new.csv", "age,q\n35,0.5\n"),
    ],
)
def test_a_backslash_in_a_path_that_toml_takes_for_an_escape(run, spec, tmp_path, line, file, content):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / file).write_text(content)

    def quote(path):
        text = f'input.age = {{ type = "integer" }}\n{line.replace("FILE", path)}'
        return run("quote", spec(text), "age=35", "--show", "other.x" if "use." in line else "x")

    refused = quote(f"data\\{file}")
    assert refused.code == 2 and "write / in place of \\" in refused.err
    assert quote(f"data/{file}").code == 0
