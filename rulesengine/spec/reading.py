"""One file of a spec, read and validated."""

import re
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import tomli

from rulesengine.diagnostics import Place, refusal
from rulesengine.sheets.decoding import read_text
from rulesengine.spec.files import SpecFile
from rulesengine.spec.library import library_name
from rulesengine.spec.model import FORMAT
from rulesengine.spec.positions import Source
from rulesengine.spec.validation import validate

MAX_CHARACTERS = 5_000_000
MAX_NESTING = 30
_MOST_BITS = 4000  # far past the largest number; Python cannot even print a much longer one

_TOML_HINTS = (
    (r"^\s*```", "This line is the edge of a block that was copied from a web page. Remove it."),
    (r"[^\x00-\x7f]\\", "Write / in place of \\. If the line looks garbled, save the file as UTF-8."),
    (r"[“”‘’]", "The line has typographic quotes, as Word makes them. Retype them as plain \" or '."),
    (r"[−–—]", "The line has a typographic dash, as Word makes it. Retype it as a plain -."),
    (r"[\u00a0\u202f\u200b]", "The line has a non-breaking or invisible space. Retype its spaces."),
    (r"[=,\[]\s*-?[\d.]+\s*%", 'Put a percentage in quotes: "4.5%".'),
    (r"=\s*\$?\d{1,3}(,\d{3})+", "Write thousands as 1_000 or 1000."),
    (r"[=,\[]\s*-?\.\d", "Put a 0 before the decimal point."),
    (r'"[^"]*\\[^"]*"', "In a path, write / in place of \\."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in small letters."),
)


def _shown(path: Path) -> str:
    """The shortest name by which the user can find the file."""
    if path.is_relative_to(Path.cwd()):
        return str(path.relative_to(Path.cwd()))
    return f"{name}.toml" if (name := library_name(path)) else str(path)


def _within_bounds(raw: dict[str, Any]) -> bool:
    level: list[Any] = [raw]
    for _ in range(MAX_NESTING + 1):
        parts = [part for whole in level for part in (whole.values() if isinstance(whole, dict) else whole)]
        if any(type(part) is int and part.bit_length() > _MOST_BITS for part in parts):
            return False
        if not (level := [part for part in parts if isinstance(part, dict | list)]):
            return True
    return False


def read_toml(source: Source) -> dict[str, Any]:
    try:
        if _within_bounds(raw := tomli.loads(source.text, parse_float=Decimal)):
            return raw
    except tomli.TOMLDecodeError as error:
        place = source.at((error.pos, error.pos + 1))
        hint = 'Write name = value, with text and formulas in "quotes" and each bracket closed.'
        if re.search("overwrite|twice|Duplicate", error.msg):
            hint = "This name is already defined above. Rename or remove one of the two."
        else:
            hint = next(
                (hint for pattern, hint in _TOML_HINTS if re.search(pattern, place.text[:1000])), hint
            )
        raise refusal("bad-toml", f"This is not valid TOML: {error.msg.lower()}.", place, hint) from None
    except (RecursionError, ValueError, InvalidOperation):
        pass
    message = f"The file has keys or brackets nested more than {MAX_NESTING} deep, or a number with too many digits."
    raise refusal("bad-toml", message, Place(source.name), "Check that it is a spec.")


def read_file(path: Path, text: str | None = None) -> SpecFile:
    """The spec at `path`, or `text` as though it were saved there. Faults in its entries are kept, not raised."""
    source = Source(
        _shown(path), read_text(path) if text is None else text.replace("\r\n", "\n"), path.parent
    )
    if len(source.text) > MAX_CHARACTERS:
        message = f"{source.name} is over {MAX_CHARACTERS:,} characters long."
        raise refusal("too-large", message, hint="Move its long tables to CSV files.")
    raw = read_toml(source)
    version = raw.get("format")
    if type(version) is int and version != FORMAT:
        hint = f"Upgrade rulesengine, or write format = {FORMAT} if that was meant."
        message = f"This version of rulesengine reads format {FORMAT}, not {version}."
        raise refusal("unknown-format", message, source.value(("format",)), hint)
    return SpecFile(path, source, *validate(raw, source))
