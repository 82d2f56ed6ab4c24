"""Reads XTbML, the XML format of the SOA's table database."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from rulesengine.actuarial.mortality.published import Block, PublishedTable, finite, sentence, tidy
from rulesengine.diagnostics import Place, RulesEngineError, refusal

_MOST_AXES = 4
_DOWNLOAD = "Use an XTbML file as downloaded from mort.soa.org, or a sheet with the columns age and rate."


class _RootReachedError(Exception):
    """Stops the scan for a DOCTYPE, which can only stand before the root element."""


def read_xtbml(data: bytes | str, label: str, source: Path | None = None) -> PublishedTable:
    """The file's blocks, named '<label> (<title>)'. Declared ranges are ignored: some are wrong."""
    root = _root(data, label, source)
    if root.tag != "XTbML":
        raise _unreadable(label, source, f"is XML, but starts with <{root.tag}> and not <XTbML>")
    title = tidy(root.findtext("ContentClassification/TableName"))
    try:
        blocks = tuple(_block(table) for table in root.iterfind("Table"))
    except ValueError as fault:
        raise _unreadable(label, source, str(fault)) from None
    content_type = tidy(root.findtext("ContentClassification/ContentType"))
    return PublishedTable(f"{label} ({title})" if title else label, title, content_type, blocks, source)


def _unreadable(label: str, source: Path | None, reason: str, line: int = 0) -> RulesEngineError:
    place = Place(str(source), line) if source else None
    return refusal("table-unreadable", sentence(label, source, reason), place, _DOWNLOAD)


def _root(data: bytes | str, label: str, source: Path | None) -> ElementTree.Element:
    try:
        if _has_doctype(data):
            raise _unreadable(label, source, "has a DOCTYPE, which XTbML does not use; it was not read")
        root = ElementTree.fromstring(data)
    except (expat.ExpatError, ElementTree.ParseError) as fault:
        line = fault.lineno if isinstance(fault, expat.ExpatError) else fault.position[0]
        raise _unreadable(label, source, f"is not well-formed XML: {fault}", line) from None
    except (LookupError, ValueError):
        raise _unreadable(label, source, "declares a text encoding that cannot be read") from None
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def _has_doctype(data: bytes | str) -> bool:
    """Asks the parser itself, so that the answer holds in any encoding and no entity is expanded."""
    found = False

    def at_doctype(*_: object) -> None:
        nonlocal found
        found = True
        raise _RootReachedError

    def at_root(*_: object) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = at_doctype
    parser.StartElementHandler = at_root
    try:
        parser.Parse(data, True)
    except _RootReachedError:
        return found
    return False


def _block(table: ElementTree.Element) -> Block:
    cells: dict[tuple[int, ...], float] = {}
    for outer, row in (found for values in table.iterfind("Values") for found in _rows(values, (), 0)):
        for cell in row:
            text = cell.text
            if not text or text.isspace():
                continue
            key = (*outer, _position(cell))
            if key in cells:
                raise ValueError(f"gives two values at {_spot(key)}")
            try:
                cells[key] = finite(text)
            except ValueError:
                raise ValueError(
                    f"has {text.strip()[:40]!r} at {_spot(key)}, which is not a number"
                ) from None
    scaling = tidy(table.findtext("MetaData/ScalingFactor")) or "0"
    try:
        power = finite(scaling)
    except ValueError:
        raise ValueError(f"has the scaling factor {scaling[:40]!r}, which is not a number") from None
    axes = table.iterfind("MetaData/AxisDef")
    names = tuple(tidy(axis.findtext("AxisName") or axis.get("id")) for axis in axes)
    return Block(tidy(table.findtext("MetaData/TableDescription")), names, cells, power)


def _rows(
    element: ElementTree.Element, outer: tuple[int, ...], depth: int
) -> Iterator[tuple[tuple[int, ...], list[ElementTree.Element]]]:
    if depth > _MOST_AXES:
        raise ValueError(f"nests its values more than {_MOST_AXES} axes deep")
    yield outer, element.findall("Y")
    for axis in element.findall("Axis"):
        yield from _rows(axis, (*outer, _position(axis)) if "t" in axis.attrib else outer, depth + 1)


def _position(element: ElementTree.Element) -> int:
    text = element.get("t", "")
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"has a value at t={text[:40]!r}, which is not a whole age or duration") from None


def _spot(key: tuple[int, ...]) -> str:
    return ", ".join(f"t={position}" for position in key)
