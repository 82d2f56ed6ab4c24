"""The survey of an Excel 97-2003 workbook, which is a stream of binary records (BIFF8)."""

import struct
from collections.abc import Iterator
from io import BytesIO

import olefile
from python_calamine import PasswordError

from rulesengine.sheets.survey import BUILT_IN_PERCENTS, Survey, shows_percent

_END, _PASSWORD, _SHEET, _DIMENSIONS = 0x0A, 0x2F, 0x85, 0x200
_FORMAT, _STYLE = 0x41E, 0xE0
_FORMULA, _NUMBER_RUN, _FLAG_OR_ERROR = 0x06, 0xBD, 0x205
_CELLS = {_FORMULA, _NUMBER_RUN, _FLAG_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0x00: "#NULL!", 0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}
_MAX_ROWS, _MAX_COLUMNS = 65_536, 256


def survey_xls(data: bytes) -> dict[str, Survey]:
    """Every worksheet, by name."""
    with olefile.OleFileIO(BytesIO(data), raise_defects=olefile.DEFECT_INCORRECT) as container:
        if container.exists("EncryptedPackage"):  # an .xlsx with a password is wrapped in this format
            raise PasswordError
        stream = container.openstream("Workbook").read()
    starts, formats, styles = {}, dict(BUILT_IN_PERCENTS), []
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise PasswordError
        if kind == _SHEET:
            start, length, wide = struct.unpack_from("<I2xBB", body)
            name = body[8 : 8 + 2 * length].decode("utf-16-le") if wide & 1 else body[8:].decode("latin-1")
            starts[name] = start
        elif kind == _FORMAT:
            number, wide = struct.unpack_from("<H2xB", body)
            formats[number] = body[5:].decode("utf-16-le" if wide & 1 else "latin-1", "replace")
        elif kind == _STYLE:
            styles.append(int.from_bytes(body[2:4], "little"))
    percents = {style for style, number in enumerate(styles) if shows_percent(formats.get(number, ""))}
    surveys, end = {}, 0
    for name in sorted(starts, key=starts.__getitem__):
        if starts[name] < end:
            raise ValueError("its worksheets overlap")
        surveys[name], end = Survey(), starts[name]
        for kind, body in _records(stream, end):
            end += 4 + len(body)
            _note(surveys[name], kind, body, percents)
    return surveys


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _note(survey: Survey, kind: int, body: bytes, percents: set[int]) -> None:
    if kind == _DIMENSIONS:
        top, bottom, left, right = struct.unpack_from("<IIHH", body)
        if bottom and right and not (top <= bottom <= _MAX_ROWS and left <= right <= _MAX_COLUMNS + 1):
            raise ValueError("a worksheet has an impossible size")
    elif kind in _CELLS:
        row, column = (index + 1 for index in struct.unpack_from("<HH", body))
        survey.reach(row, int.from_bytes(body[-2:], "little") + 1 if kind == _NUMBER_RUN else column)
        for offset, at in enumerate(range(4, len(body) - 2, 6) if kind == _NUMBER_RUN else [4]):
            if int.from_bytes(body[at : at + 2], "little") in percents:
                survey.percents.add((row, column + offset))
        if kind == _FLAG_OR_ERROR and body[7]:
            survey.errors[row, column] = _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            survey.errors[row, column] = _ERRORS.get(body[8], "#N/A")
