import json
import tomllib

import pytest
from jsonschema import Draft7Validator

from rulesengine.engine.loading import load_program
from rulesengine.spec.library import find_spec, library_names
from rulesengine.workbench.copying import starter


def test_the_starter_is_short_and_passes_check(run, tmp_path):
    assert run("new", tmp_path / "mine").code == 0
    lines = (tmp_path / "mine.toml").read_text().splitlines()
    assert len(lines) < 80 and sum(line.startswith("#") for line in lines) > 8
    checked = run("check", "-v", tmp_path / "mine.toml")
    assert checked.code == 0 and "ok      law.meets_minimum" in checked.out


@pytest.mark.parametrize(
    ("setting", "code"), [("state=NY", 0), ("state=DC", 0), ("premium_years=20", 0), ("interest=5%", 1)]
)
def test_the_starter_is_under_the_whole_law(run, setting, code):
    assert run("check", starter(), "--set", setting).code == code


def test_the_starter_against_plain_sums(run):
    # Summed year by year from SOA table 3287 at 3.75%: net premium 9.32387, minimum cash value 73.51312.
    policy = "issue_age=35", "sex=male", "face=100000", "duration=10"
    quoted = json.loads(run("quote", starter(), *policy, "--json").out)
    assert (quoted["premium"], quoted["cash_value"]) == (100 * 12.44 + 60, 73.52)


def test_new_never_overwrites(run, tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    outcome = run("new", tmp_path / "mine.toml")
    assert outcome.code == 2 and "already exists" in outcome.err
    assert (tmp_path / "mine.toml").read_text() == "mine"


@pytest.mark.parametrize("name", [name for name in library_names() if name.startswith("products/")])
def test_a_copy_of_each_shipped_product_loads(run, tmp_path, name):
    assert run("new", tmp_path / "mine.toml", "--from", name.removeprefix("products/")).code == 0
    assert (tmp_path / "mine.toml").read_bytes() == find_spec(name).read_bytes()
    assert load_program(tmp_path / "mine.toml").results


@pytest.fixture
def with_files(spec, tmp_path):
    spec('[table.t]\nby = "k"\nfile = "t.csv"\n[rule]\nk = "1"', "from/parts/part.toml")
    (tmp_path / "from/parts/t.csv").write_text("k,value\n1,7\n")
    (tmp_path / "from/q.csv").write_text("age,rate\n0,0.25\n1,1\n")
    text = """
        [use.part]
        spec = "parts/part.toml"
        [rule]
        total = "part.t + death_rate(life(mortality_file('q.csv'), 0), 1)"
    """
    return spec(text, "from/own.toml")


def test_a_copy_brings_its_tables_and_the_specs_it_uses(run, tmp_path, with_files):
    assert run("new", tmp_path / "to/mine.toml", "--from", with_files).code == 0
    assert json.loads(run("quote", tmp_path / "to/mine.toml", "--json").out) == {"total": 7.25}


def test_a_data_file_in_the_way_stops_the_whole_copy(run, tmp_path, with_files):
    (tmp_path / "to").mkdir()
    (tmp_path / "to/q.csv").write_text("mine")
    outcome = run("new", tmp_path / "to/mine.toml", "--from", with_files)
    assert outcome.code == 2 and "q.csv" in outcome.err
    assert [(path.name, path.read_text()) for path in (tmp_path / "to").iterdir()] == [("q.csv", "mine")]


def test_an_unknown_product_gets_a_suggestion(run, tmp_path):
    outcome = run("new", tmp_path / "mine.toml", "--from", "products/whole-lif")
    assert outcome.code == 2 and "products/whole-life" in outcome.err


@pytest.fixture
def schema(run):
    return json.loads(run("schema").out)


def faults(schema, text):
    # An editor hands dates to the schema as text.
    return list(Draft7Validator(schema).iter_errors(json.loads(json.dumps(tomllib.loads(text), default=str))))


def test_the_schema_accepts_every_shipped_spec(schema):
    Draft7Validator.check_schema(schema)
    for path in map(find_spec, library_names()):
        assert faults(schema, path.read_text(encoding="utf-8")) == [], path


@pytest.mark.parametrize(
    "text",
    [
        "format = 2",
        'title = "No format"',
        'format = 1\n[rule.a]\nformla = "1"',
        'format = 1\n[input]\na = { type = "float" }',
        'format = 1\n[band.b]\non = "a"\nrows = [{ form = 0 }]',
    ],
)
def test_the_schema_refuses_mistakes(schema, text):
    assert faults(schema, text)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('claims = "year end"', 'claims = "later"'),
        ('claims = "year end"', ""),
        ("select = false", "select = 3"),
        ("select = false", "select = false\nintrest = 1"),
        ("select = false", 'select = false\nrenewal = "yearly"'),  # a term of another kind
        ("monthly =", "weekly ="),
    ],
)
def test_the_schema_refuses_mistakes_in_terms(schema, old, new):
    assert faults(schema, starter().read_text().replace(old, new))


def test_the_schema_has_help_for_terms_and_leaves_other_kinds_alone(schema):
    kinds = {
        each["if"]["properties"]["kind"]["const"]: each["then"]
        for each in schema["properties"]["product"]["allOf"]
    }
    terms = kinds["whole life"]["properties"]
    assert terms["policy_fee"]["description"].startswith("Annual policy fee. In dollars")
    assert 'states table_form = "unisex"' in terms["male_share"]["description"]
    assert "yearly" in kinds["term"]["properties"]["renewal"]["anyOf"][0]["enum"]
    assert faults(schema, 'format = 1\n[product]\nkind = "ours.toml"\nanything = 1') == []


def test_every_key_has_a_description(schema):
    entries = [schema, *schema["definitions"].values()]
    assert schema["definitions"]["Filing"]["description"]
    assert [
        key
        for entry in entries
        for key, about in entry["properties"].items()
        if not about.keys() & {"description", "$ref"}
    ] == []


def test_the_schema_can_go_to_a_file(run, schema, tmp_path):
    assert "#:schema ./s.json" in run("schema", "-o", tmp_path / "s.json").out
    assert json.loads((tmp_path / "s.json").read_text()) == schema
