"""What build writes, what it refuses to say, and what it leaves alone."""

import json
import os
import stat
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

from rulesengine.diagnostics import RulesEngineError
from rulesengine.filing import folder as folders
from rulesengine.filing.folder import write_package
from rulesengine.filing.manifest import digest


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else None for path in folder.iterdir()}


def package(**files):
    outputs = {name: digest(content) for name, content in files.items()}
    return {**files, "manifest.json": json.dumps({"made_by": "rulesengine", "outputs": outputs}).encode()}


def test_a_failed_check_writes_nothing(run, small, tmp_path):
    outcome = run("build", small(), "-o", tmp_path / "out", "--set", "floor=10")
    assert outcome.code == 1
    assert "Nothing was written" in outcome.out
    assert not (tmp_path / "out").exists()


def test_a_failed_example_leaves_the_earlier_build(run, small, tmp_path):
    out = tmp_path / "out"
    run("build", small(), "-o", out)
    before = contents(out)
    outcome = run(
        "build",
        small("[[example]]\ngiven = { issue_age = 30, face = 10000 }\nexpect = { rate = 9 }"),
        "-o",
        out,
    )
    assert outcome.code == 1
    assert "still holds an earlier build" in outcome.out
    assert contents(out) == before


def test_a_draft_marks_every_page_and_certifies_nothing(run, small, tmp_path, words):
    path = small('[filing]\nform = "F-7"', ["memorandum", "rate-tables"])
    assert (
        run("build", path, "-o", tmp_path, "--set", "floor=10", "--draft", "--date", "2027-03-04").code == 1
    )
    pages = [page.extract_text() for page in PdfReader(tmp_path / "memorandum.pdf").pages]
    for number, page in enumerate(pages, 1):
        assert "DRAFT: NOT FOR FILING" in page
        assert "Form F-7 · March 4, 2027" in page
        assert f"Page {number} of {len(pages)}" in page
    text = words(tmp_path / "memorandum.html")
    assert "DRAFT" in text
    assert "FAILS 1 of the 1 requirement" in text
    assert "floor = 10, in place of 1" in text
    assert "Signature" not in text
    assert "DRAFT" in openpyxl.load_workbook(tmp_path / "rate-tables.xlsx").active["A2"].value
    assert "DRAFT" in (tmp_path / "table-rates.csv").read_text(encoding="utf-8")


def test_checks_that_passed_nothing_certify_nothing(run, spec, tmp_path, words):
    text = """
        documents = ["memorandum"]
        scope = "Ages only."
        input.age = { type = "integer", min = 1, max = 3 }
        rule.double = "2 * age"
        check.never = { require = "double > 100", when = "age > 5" }
        check.soft = { require = "double > 2", severity = "warning", message = "Too small." }
    """
    assert run("build", spec(text), "-o", tmp_path).code == 0
    text = words(tmp_path / "memorandum.html")
    for said in (
        "No requirement was shown to be met",
        "Not applicable",
        "Warning",
        "Too small.",
        "Ages only.",
    ):
        assert said in text
    assert "Signature" not in text


@pytest.mark.parametrize(
    ("more", "documents", "options", "said"),
    [
        ("", ["rate-manuel"], [], "Did you mean 'rate-manual'?"),
        ('[filing]\ndate = "soon"', ["report"], [], "'soon' is not a date"),
        ("", ["report"], ["--date", "1/2/2027"], "'1/2/2027' is not a date"),
        ("", ["report"], ["--templates", "nowhere"], "no folder of templates"),
    ],
)
def test_bad_input(run, small, tmp_path, more, documents, options, said):
    outcome = run("build", small(more, documents), "-o", tmp_path / "out", *options)
    assert (outcome.code, said in outcome.err, (tmp_path / "out").exists()) == (2, True, False)


def test_a_report_sets_printed_beside_computed(run, spec, tmp_path, words):
    text = """
        documents = ["report"]
        input.n = { type = "integer", min = 1, max = 9, label = "Years" }
        rule.amount = { formula = "1.05 ^ n", label = "Amount of 1" }
        [[example]]
        title = "Table 1"
        given = { n = 3 }
        expect = { amount = 1.158 }
        tolerance = 0.0005
        [[example]]
        title = "Table 1"
        given = { n = 4 }
        expect = { amount = 1.216 }
        misprints = { amount = 1.261 }
        note = "Transposed."
        tolerance = 0.0005
    """
    assert run("build", spec(text), "-o", tmp_path / "out").code == 0
    assert sorted(contents(tmp_path / "out")) == ["manifest.json", "report.html", "report.pdf"]
    for kind in ("html", "pdf"):
        text = words(tmp_path / "out" / f"report.{kind}")
        assert "Printed Computed 3 1.158 1.15763 4 †1.261 1.215506" in text
        assert "† Years 4: Transposed." in text


def test_its_own_stale_files_go_and_others_stay(tmp_path):
    write_package(tmp_path, package(a=b"1", b=b"1"))
    (tmp_path / "notes").write_bytes(b"mine")
    assert write_package(tmp_path, package(a=b"2")) == ["b"]
    assert contents(tmp_path) == package(a=b"2") | {"notes": b"mine"}


@pytest.mark.parametrize("name", ["a", "b", "c", "manifest.json"])
def test_a_file_that_somebody_else_wrote_is_never_replaced_or_removed(tmp_path, name):
    write_package(tmp_path, package(a=b"1", b=b"1"))
    (tmp_path / name).write_bytes(b"mine")
    before = contents(tmp_path)
    with pytest.raises(RulesEngineError, match="nothing was written"):
        write_package(tmp_path, package(a=b"2", c=b"2"))
    assert contents(tmp_path) == before


def test_a_manifest_cannot_name_a_file_elsewhere(tmp_path):
    (tmp_path / "outside").write_bytes(b"1")
    (out := tmp_path / "out").mkdir()
    (out / "manifest.json").write_bytes(package(**{"../outside": b"1"})["manifest.json"])
    write_package(out, package(a=b"2"))
    assert (tmp_path / "outside").exists()


def failing_at(monkeypatch, name, error):
    replace = Path.replace

    def failing(source, target):
        if source.parent.name == "new" and source.name == name:
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)


@pytest.mark.parametrize("error", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("name", ["a", "c", "manifest.json"])
def test_an_interruption_or_a_file_open_in_excel_leaves_the_earlier_build(tmp_path, monkeypatch, name, error):
    write_package(tmp_path, package(a=b"1", b=b"1"))
    failing_at(monkeypatch, name, error)
    with pytest.raises(error):
        write_package(tmp_path, package(a=b"2", c=b"2"))
    assert contents(tmp_path) == package(a=b"1", b=b"1")


def test_on_windows_a_read_only_output_stops_the_build_only_until_it_is_cleared(tmp_path, monkeypatch):
    """Windows neither deletes nor replaces a read-only file. Here the same is made to hold anywhere."""
    unlink, replace = os.unlink, os.replace

    def refuse_read_only(path, folder=None):
        with suppress(FileNotFoundError):
            if not os.stat(path, dir_fd=folder).st_mode & stat.S_IWUSR:
                raise PermissionError(13, "Access is denied", str(path))

    monkeypatch.setattr(
        os, "unlink", lambda path, dir_fd=None: refuse_read_only(path, dir_fd) or unlink(path, dir_fd=dir_fd)
    )
    monkeypatch.setattr(
        os, "replace", lambda source, target: refuse_read_only(target) or replace(source, target)
    )
    write_package(tmp_path, package(a=b"1", b=b"1"))
    (tmp_path / "b").chmod(0o444)
    for later in (package(a=b"2", b=b"2"), package(a=b"2")):
        with pytest.raises(RulesEngineError, match="b is read-only"):
            write_package(tmp_path, later)
        assert contents(tmp_path) == package(a=b"1", b=b"1")
    (tmp_path / "b").chmod(0o644)
    write_package(tmp_path, package(a=b"2", b=b"2"))
    assert contents(tmp_path) == package(a=b"2", b=b"2")


def test_the_next_build_recovers_from_one_that_was_killed(tmp_path, monkeypatch):
    write_package(tmp_path, package(a=b"1", b=b"1"))
    with monkeypatch.context() as patch:
        failing_at(patch, "manifest.json", SystemExit)
        patch.setattr(folders, "_undo", lambda _: None)
        with pytest.raises(SystemExit):
            write_package(tmp_path, package(a=b"2", c=b"2"))
    write_package(tmp_path, package(a=b"3"))
    assert contents(tmp_path) == package(a=b"3")


@pytest.mark.parametrize(("formula", "old_law"), [("law.limit", False), ("law.limit(year = 1950)", True)])
def test_the_memorandum_has_the_law_that_the_product_can_read(run, spec, tmp_path, words, formula, old_law):
    law = """
        input.year = { type = "integer", default = 2026 }
        rule.old = { formula = "1", label = "The old limit" }
        rule.new = { formula = "2", label = "The new limit" }
        rule.limit = "if year < 1989 then old else new"
    """
    spec(law, "law.toml")
    product = spec(f'documents = ["memorandum"]\nuse.law.spec = "law.toml"\nrule.most = "{formula}"')
    assert run("build", product, "-o", tmp_path / "out").code == 0
    formulas = words(tmp_path / "out" / "memorandum.html").split("Each part says")[1]
    assert "The new limit" in formulas
    assert ("The old limit" in formulas) == old_law
