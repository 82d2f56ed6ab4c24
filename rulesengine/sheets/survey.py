"""A look inside a workbook before it is loaded.

The loader sets aside memory for the whole rectangle that a worksheet's cells span, and reads
error cells as blanks. So the size is measured, and the errors are noted, here.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from rulesengine.sheets.cells import MAX_CELLS, NOT_CALCULATED

_ADDRESS = re.compile(r"([A-Za-z]{1,7})(\d{1,10})")
_PADDED = re.compile(r"00[0 -]{0,30}")  # leading zeros, as Excel keeps postal codes
BUILT_IN_PERCENTS = {9: "0%", 10: "0.00%"}
Attributes = dict[str, str]
Rectangle = tuple[tuple[int, int], tuple[int, int]]  # its first and last row and column, from 0
_ELEMENTS_PER_CELL = 3  # the cell, its formula and its value


class TooManyCellsError(Exception):
    """A part of the workbook is too big to be worth surveying."""


@dataclass(slots=True)
class Survey:
    """One worksheet: how far its filled cells reach, how much text they hold, and its error cells."""

    height: int = 0
    width: int = 0
    characters: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column, from 1
    padded: dict[tuple[int, int], str] = field(default_factory=dict)  # number formats such as 00000
    merged: list[Rectangle] = field(default_factory=list)  # only where the loader does not give them
    percents: set[tuple[int, int]] = field(default_factory=set)  # cells that show 0.05 as 5%

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row), max(self.width, column)


def _count_first(archive: ZipFile, part: str, most: int) -> None:
    """Counting tags is far quicker than parsing them, so a huge part is refused at once."""
    cells = elements = 0
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 20):
            cells += chunk.count(b"</c>") + chunk.count(b"</table:table-cell>")
            elements += chunk.count(b"<") - chunk.count(b"</")
            if cells > most or elements > (_ELEMENTS_PER_CELL + 1) * most:  # one more for rows
                raise TooManyCellsError


def walk(archive: ZipFile, part: str, close: Callable[[str, Attributes, str], None], room: int) -> None:
    """Call `close` with each element's name, attributes and text, innermost first."""
    _count_first(archive, part, room * MAX_CELLS)
    opened: list[tuple[Attributes, list[str]]] = []

    def start(_: str, attributes: Attributes) -> None:
        if len(opened) > 100:
            raise ValueError("its XML is nested too deeply")
        opened.append((attributes, []))

    def end(name: str) -> None:
        attributes, text = opened.pop()
        close(name.rpartition(":")[2], attributes, "".join(text))

    def doctype(*_: object) -> None:
        raise ValueError("its XML declares entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
    parser.StartDoctypeDeclHandler = doctype
    with archive.open(part) as stream:
        parser.ParseFile(stream)


class ExcelSurveyor:
    """Surveys the worksheets of an .xlsx file, each when it is asked for."""

    def __init__(self, archive: ZipFile, room: int = 1) -> None:
        self._archive, self._room = archive, room
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._targets: dict[str, str] = {}
        self._sheets: dict[str, str] = {}
        self._lengths = [0]  # of the shared strings
        self._never_calculated = False
        walk(archive, self._parts["xl/_rels/workbook.xml.rels"], self._index, room)
        walk(archive, self._parts["xl/workbook.xml"], self._index, room)
        if strings := self._parts.get("xl/sharedstrings.xml"):
            walk(archive, strings, self._index, room)
        formats = _number_formats(archive, self._parts.get("xl/styles.xml"))
        self._percents = {style for style, code in formats.items() if shows_percent(code)}
        plain = {style: re.sub(r'[\\"]', "", code) for style, code in formats.items()}
        self._paddings = {style: code for style, code in plain.items() if _PADDED.fullmatch(code)}

    def _index(self, name: str, attributes: Attributes, text: str) -> None:
        if name == "Relationship":
            target = attributes["Target"].lower().lstrip("/").removeprefix("xl/")
            self._targets[attributes["Id"]] = f"xl/{target}"
        elif name == "sheet":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            self._sheets[attributes["name"]] = self._targets.get(link, "")
        elif name == "calcPr":
            asks = attributes.get("fullCalcOnLoad") in ("1", "true")
            self._never_calculated = asks or attributes.get("calcOnSave") in ("0", "false")
        elif name == "t":
            self._lengths[-1] += len(text)
        elif name == "si":
            self._lengths.append(0)
        elif name == "sst" and int(attributes.get("uniqueCount", 0)) > len(self._lengths) + 1_000_000:
            raise ValueError("it miscounts its text")

    def survey(self, worksheet: str) -> Survey:
        scan = _Scan(self._lengths, self._paddings, self._percents)
        walk(self._archive, self._parts[self._sheets[worksheet]], scan.close, self._room)
        if self._never_calculated:
            # A program that cannot work formulas out saves 0 for each. Among true results, a 0 is one too.
            blind = (cell for cell in scan.zeros if cell[1] not in scan.with_results)
            scan.found.errors.update(dict.fromkeys(blind, NOT_CALCULATED))
        return scan.found


class _Scan:
    """One pass over the XML of a worksheet."""

    def __init__(self, lengths: list[int], paddings: dict[str, str], percents: set[str]) -> None:
        self.found = Survey()
        self.zeros: list[tuple[int, int]] = []  # formulas whose saved result is 0 or empty
        self.with_results: set[int] = set()  # the columns in which a formula has any other
        self._lengths, self._paddings, self._percents = lengths, paddings, percents
        self._inside: dict[str, str] = {}  # the formula and the value of the cell that is open
        self._row, self._column, self._filled = 1, 0, False

    def close(self, name: str, attributes: Attributes, text: str) -> None:
        if name in ("v", "f", "is"):
            self._inside[name] = text
        elif name == "c":
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
            else:
                self._column += 1
            if self._inside:
                self._note((self._row, self._column), attributes)
                self._inside.clear()
        elif name == "row":
            row = int(attributes.get("r", self._row))
            self.found.reach(row if self._filled else 0, 0)  # its cells may have had no address of their own
            self._row, self._column, self._filled = row + 1, 0, False

    def _note(self, cell: tuple[int, int], attributes: Attributes) -> None:
        found, self._filled = self.found, True
        found.reach(*cell)
        kind, value, formula = attributes.get("t"), self._inside.get("v", ""), "f" in self._inside
        if kind == "e":
            found.errors[cell] = value or NOT_CALCULATED
        elif kind == "s" and value:
            found.characters += self._lengths[int(value)]
        elif formula and not value and kind not in ("str", "inlineStr"):
            found.errors[cell] = NOT_CALCULATED
        elif self._paddings and attributes.get("s") in self._paddings:
            found.padded[cell] = self._paddings[attributes["s"]]
        elif self._percents and attributes.get("s") in self._percents:
            found.percents.add(cell)
        if formula and value in ("0", "") and kind in (None, "n", "str"):
            self.zeros.append(cell)
        elif formula:
            self.with_results.add(cell[1])


def shows_percent(code: str) -> bool:
    """Whether a number format multiplies by 100. A % that is quoted or escaped is only a label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def _number_formats(archive: ZipFile, part: str | None) -> dict[str, str]:
    """The number format of each style that has one."""
    formats = {str(number): code for number, code in BUILT_IN_PERCENTS.items()}
    styles: list[str] = []
    found: dict[str, str] = {}

    def close(name: str, attributes: Attributes, _: str) -> None:
        if name == "numFmt":
            formats[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")[:255]
        elif name == "xf":
            styles.append(attributes.get("numFmtId", "0"))
        elif name == "cellStyleXfs":
            styles.clear()
        elif name == "cellXfs":
            found.update({str(at): formats[style] for at, style in enumerate(styles) if style in formats})

    if part:
        walk(archive, part, close, 1)
    return found


def _position(address: str) -> tuple[int, int]:
    found = _ADDRESS.fullmatch(address)
    if not found:
        raise ValueError("a cell has no proper address")
    column = 0
    for letter in found[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]), column
