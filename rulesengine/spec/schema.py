"""The spec format as JSON Schema, for TOML editors. It is read off the model and the kinds, so it keeps up."""

from decimal import Decimal
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from rulesengine.spec.files import SpecFile
from rulesengine.spec.kind_model import Term
from rulesengine.spec.kinds import TermSet, term_sets
from rulesengine.spec.library import find_spec
from rulesengine.spec.loading import read_spec
from rulesengine.spec.model import FORMAT, Document
from rulesengine.spec.product import shipped_kinds
from rulesengine.spec.state_files import STATES, state_paths

_DIALECT = "http://json-schema.org/draft-07/schema#"  # the latest that TOML editors all read


class _ForToml(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """TOML has no null."""
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        found = super().default_schema(schema)
        if found.get("default") in (None, "", [], {}):
            found.pop("default", None)
        return found

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """The model widens some short forms before it reads them. Each shows itself on a sample."""
        full = super().function_before_schema(schema)
        widen: Any = schema["function"]["function"]
        widened = widen("name")
        if isinstance(widened, list):
            return {"anyOf": [full, full["items"]]}
        if isinstance(widened, dict):
            (key,) = widened
            return {"anyOf": [full, self.resolve_ref_schema(full)["properties"][key]]}
        if widen({"law": {"name": 1}}) == {"law.name": 1}:
            values = {"anyOf": [full["additionalProperties"], {"type": "object"}]}
            return {**full, "additionalProperties": values}
        return full


def _as_json(value: object) -> object:
    if isinstance(value, dict):
        return {key: _as_json(each) for key, each in value.items()}
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, str | int) else str(value)


def _term(name: str, term: Term, home: TermSet, keys: list[str]) -> JsonSchemaValue:
    """`keys` are those of a term that is a table. Any other may be a formula, unless it is one of some words."""
    sentences = [f"{term.label}.", term.help]
    if term.varies_by:
        sentences.append(f"May vary by {' and '.join(term.varies_by)}.")
    if home.group:
        sentences.append(f"Only for a product that states {home.condition}.")
    found: JsonSchemaValue = {"description": " ".join(filter(None, sentences))}
    if term.default is not None:
        found["default"] = _as_json(term.default)
    value: JsonSchemaValue = {"type": ["boolean" if term.type == "flag" else "number", "string"]}
    if term.by:
        return found | {
            "type": "object",
            "properties": dict.fromkeys(keys, value),
            "additionalProperties": False,
        }
    if not term.values:
        return found | value
    if isinstance(term.values[0], str) and not term.varies_by:
        value["pattern"] = f"^{name}$"  # the product's own entry of that name
    return found | {"anyOf": [{"enum": [*map(_as_json, term.values)]}, value]}


def _states(kind: SpecFile) -> JsonSchemaValue:
    codes = [code for use in kind.document.use.values() if use.by_state for code in state_paths(use.by_state)]
    code = {"anyOf": [{"enum": codes}, {"type": "string"}]}  # small letters will do
    return {
        "description": 'The two-letter codes of the states in which it is sold, or "all".',
        "anyOf": [{"type": "array", "items": code}, {"const": "all"}, {"type": "string"}],
    }


def _kind(kind: SpecFile) -> JsonSchemaValue:
    """What [product] may and must state, for this kind."""
    inputs = kind.document.input
    terms: dict[str, JsonSchemaValue] = {}
    for each in term_sets(kind):
        for name, term in each.terms.items():
            keys = [*map(str, inputs[term.by].values or ())] if term.by in inputs else []
            terms.setdefault(name, _term(name, term, each, keys))
    return {
        "properties": {"kind": {}, STATES: _states(kind), **terms},
        "required": [name for name, term in kind.document.term.items() if term.default is None],
        "additionalProperties": False,
    }


def _describe_products(product: JsonSchemaValue) -> None:
    """A company's own kind is not known here, so its terms may be anything."""
    kinds = shipped_kinds()
    about = "The kind of product, or the path of a kind of your own."
    product["properties"] = {
        "kind": {"description": about, "anyOf": [{"enum": [*kinds]}, {"type": "string"}]}
    }
    product["required"] = ["kind"]
    product["allOf"] = [
        {
            "if": {"properties": {"kind": {"const": name}}, "required": ["kind"]},
            "then": _kind(read_spec(find_spec(spec))),
        }
        for name, spec in kinds.items()
    ]


def json_schema() -> dict[str, Any]:
    schema = Document.model_json_schema(ref_template="#/definitions/{model}", schema_generator=_ForToml)
    schema["properties"]["format"]["const"] = FORMAT
    definitions = schema.pop("$defs")
    _describe_products(schema["properties"]["product"])
    return {"$schema": _DIALECT, **schema, "title": "rulesengine spec", "definitions": definitions}
