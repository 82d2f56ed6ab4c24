"""A spec cannot run code, read outside its folder and the library, or learn what is there."""

import os
import sys
from pathlib import Path

import pytest

from rulesengine.spec.library import shipped

SECRET = "0.123456"
RATES = f"age,rate\n40,{SECRET}\n41,1\n"
AGE = 'input.age = { type = "integer", default = 40 }\n'

# How a spec names a file, and what such a file holds.
WAYS = {
    "use": ('use.other.spec = "FILE"\nrule.x = "other.x"', f"format = 1\nrule.x = {SECRET}"),
    "table": (AGE + 'table.t = { by = "age", file = "FILE" }\nrule.x = "t"', RATES),
    "table of a used spec": (AGE + 'use.u = { spec = "inner", with.t = "FILE" }\nrule.x = "u.t"', RATES),
    "mortality_file": ("rule.x = \"death_rate(life(mortality_file('FILE'), 40), 1)\"", RATES),
}
NAMES = {
    "up": lambda outside: "../mine-not/secret",
    "backslashes": lambda outside: "..\\\\mine-not\\\\secret",
    "down, then up": lambda outside: "law/../../mine-not/secret",
    "absolute": lambda outside: (outside / "secret").as_posix(),
}


@pytest.fixture
def outside(tmp_path):
    (tmp_path / "mine-not").mkdir()
    return tmp_path / "mine-not"


@pytest.fixture
def reading(spec, run):
    spec(AGE + 'table.t = { by = "age", rows = [[40, 0]] }', "mine/inner.toml")
    return lambda way, name, *more: run(
        "quote", spec(WAYS[way][0].replace("FILE", name), "mine/spec.toml"), *more
    )


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("this account cannot make links")


def assert_kept_out(reading, way, name, outside):
    absent = reading(way, name)
    assert absent.code == 2
    assert "[outside-folder]" in absent.err
    for content in ("not = [valid", WAYS[way][1]):
        (outside / "secret").write_text(content)
        (outside / "secret.toml").write_text(content)
        assert reading(way, name) == absent
    return absent


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", NAMES)
def test_a_path_outside_needs_leave(reading, outside, way, name):
    assert_kept_out(reading, way, NAMES[name](outside), outside)
    assert SECRET in reading(way, NAMES[name](outside), "--allow", outside).out


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["file", "folder/secret"])
def test_a_link_leads_no_further(reading, outside, tmp_path, way, name):
    link(tmp_path / "mine/file", outside / "secret")
    link(tmp_path / "mine/folder", outside)
    assert outside.name not in assert_kept_out(reading, way, name, outside).err
    assert SECRET in reading(way, name, "--allow", outside).out


@pytest.mark.skipif(sys.platform == "win32", reason="Windows drops 'loop/..' before it follows a link")
@pytest.mark.parametrize("way", WAYS)
def test_a_loop_of_links_hides_no_link(reading, outside, tmp_path, way):
    link(tmp_path / "mine/loop", "loop")
    link(tmp_path / "mine/file", outside / "secret")
    link(tmp_path / "mine/trick", "loop/../file")
    assert_kept_out(reading, way, "trick", outside)
    assert reading(way, "loop").code == 2


@pytest.mark.parametrize("way", WAYS)
def test_a_link_within_the_folder_is_followed(reading, tmp_path, way):
    (tmp_path / "mine/real").write_text(WAYS[way][1])
    link(tmp_path / "mine/file", "real")
    assert SECRET in reading(way, "file").out


def test_an_allowed_folder_may_be_a_link(reading, outside, tmp_path):
    (outside / "secret").write_text(RATES)
    link(tmp_path / "drive", outside)
    assert SECRET in reading("table", "../drive/secret", "--allow", tmp_path / "drive").out


@pytest.mark.parametrize("way", WAYS)
def test_a_path_outside_is_not_even_looked_at(reading, outside, monkeypatch, way):
    """On Windows, a look at another computer's path sends it the user's name."""
    looked = []
    for name in ("stat", "lstat"):
        real = getattr(os, name)
        monkeypatch.setattr(
            os, name, lambda path, real=real, **more: looked.append(path) or real(path, **more)
        )
    assert reading(way, (outside / "secret").as_posix()).code == 2
    assert looked
    assert not [path for path in looked if outside.name in str(path)]


def test_a_library_name_cannot_climb_out(reading, outside):
    name = "law/../" + "../" * len(shipped("specs").parts) + Path(*outside.parts[1:], "secret").as_posix()
    assert_kept_out(reading, "use", name, outside)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", ["", ".", "a\\u0000b", "x" * 5000], ids=["empty", "folder", "zero", "long"])
def test_odd_names(reading, way, name):
    assert reading(way, name).code == 2


def test_a_file_beside_the_spec_cannot_replace_the_law(spec, run):
    spec("rule.planted = 1", "law/crvm.toml")
    assert "needs a value for its input" in run("quote", spec('use.law.spec = "law/crvm"')).err


@pytest.mark.parametrize(
    "formula",
    [
        "__import__('pathlib').Path('ran').touch()",
        "open('ran', 'w')",
        "eval('1')",
        "min.__globals__",
        "(1).real",
    ],
)
def test_python_is_no_formula(spec, run, tmp_path, monkeypatch, formula):
    monkeypatch.chdir(tmp_path)
    assert run("quote", spec(f'rule.x = "{formula}"')).code == 2
    assert not (tmp_path / "ran").exists()


def test_a_spec_cannot_bring_its_own_templates(spec, run, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/document.html").write_text("{{ 1 }}")
    refused = run("build", spec(f'documents = ["{(tmp_path / "own").as_posix()}"]'), "-o", tmp_path / "out")
    assert "There is no document" in refused.err
