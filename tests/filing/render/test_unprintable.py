"""A character that the PDF prints as a box is reported, where it was written."""

import pytest
import typst

from rulesengine.filing.render.unprintable import _lacking


def test_each_line_is_reported_with_a_cure(run, small, tmp_path):
    more = '[filing]\n# 生\ncompany = "Société 生命 Life℠"\nform = "Việt ≥ ✓ \\u0007 한"'
    path = small(more, ["specimen-pages"])
    line = path.read_text(encoding="utf-8").count("\n")
    outcome = run("build", path, "-o", tmp_path / "out")
    assert outcome.code == 0
    company, form = (each for each in outcome.err.splitlines() if "[unprintable]" in each)
    assert f"spec.toml:{line}:20: warning" in company
    assert "no '生' (U+751F) or '命' (U+547D). A box is printed instead, in specimen-pages.pdf." in company
    assert f"spec.toml:{line + 1}:18: warning" in form
    assert "no U+0007 or '한' (U+D55C)." in form
    assert "write it in Latin letters" in outcome.err


def test_a_charts_lettering_is_reported(run, small, tmp_path):
    chart = '[chart.c]\nshow = ["rate"]\nheadings = ["생"]\nx = "issue_age"\nsection = "specimen"'
    outcome = run("build", small(chart, ["specimen-pages"]), "-o", tmp_path / "out")
    assert "no '생' (U+C0DD)" in outcome.err
    assert 'headings = ["생"]' in outcome.err


def test_what_is_printed_well_or_not_at_all_is_not_reported(run, small, tmp_path):
    more = '[filing]\ncompany = "Société Ελλάς Жизнь ® § €"\nsize_bands = "生"'
    outcome = run("build", small(more, ["specimen-pages"]), "-o", tmp_path / "out")
    assert (outcome.code, "unprintable" in outcome.err) == (0, False)


@pytest.mark.parametrize(
    ("body", "said"),
    [("<p>Our &#x751F; plan</p>", "document.html:2:8: warning"), ('Our {{ "%c" % 29983 }}', "words: Our 生")],
)
def test_a_template_is_a_place_too(run, small, tmp_path, body, said):
    (tmp_path / "own" / "letter").mkdir(parents=True)
    (tmp_path / "own" / "letter" / "document.html").write_text(f"<!-- a letter -->\n{body}")
    outcome = run("build", small("", ["letter"]), "-o", tmp_path / "out", "--templates", tmp_path / "own")
    assert said in outcome.err
    assert "no '生' (U+751F)" in outcome.err


def test_it_agrees_with_the_archival_standard_which_forbids_the_box():
    def is_refused(character):
        options = {"sys_inputs": {"text": f"a{character}"}, "ignore_system_fonts": True}
        try:
            typst.compile(b"#sys.inputs.text", pdf_standards="a-2b", **options)
        except typst.TypstError:
            return True
        return False

    characters = [*"é≥✓℠↦ä′…ก生한😀", "\u0007", "\u00a0", "\u00ad", "\u200b", "\u0301", "\u0e31"]
    refused = set(filter(is_refused, characters))
    assert {"生", "한"} < refused < set(characters)
    assert _lacking(characters) == refused
