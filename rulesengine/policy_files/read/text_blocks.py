"""A text file of any size and encoding, as blocks of whole lines in UTF-8."""

import codecs
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rulesengine.diagnostics import Place, RulesEngineError, refusal
from rulesengine.sheets.decoding import (
    detect_encoding,
    open_file,
    refuse_binary,
    refuse_garbled,
    refuse_other_kinds,
)
from rulesengine.sheets.reader import refuse_markup

BLOCK_BYTES = 8 << 20
START_BYTES = 1 << 18  # the first block holds the header, and the last holds any notes
MAX_LINE_BYTES = 16 << 20

_HINT = "Save it in UTF-8 (in Excel: CSV UTF-8), or name its encoding: --encoding cp1250."


class TextBlocks:
    """While a file is plain ASCII its encoding stays open. The first other character decides for all of it."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self.stated = path, encoding is not None
        with open_file(path) as stream:
            self.start = stream.read(START_BYTES)
            self.size = stream.seek(0, 2)
        found = detect_encoding(self.start, whole=False)
        marked = found not in ("utf-8", "cp1252") or self.start.startswith(codecs.BOM_UTF8)
        self.encoding = codecs.lookup(encoding).name if encoding else found if marked else None
        self.ended = True  # with a line end; known at the last block
        self.line = 1  # of the next block, for messages; whoever splits the lines keeps it up

    def __iter__(self) -> Iterator[tuple[bytes, float]]:
        """Each block ends with a line end. With it comes the share of the file read, which is 1 at the last."""
        # Lines can be found in these two before decoding. Any other is turned into UTF-8 first.
        other = self.encoding if self.encoding not in (None, "utf-8") else None
        decoder = codecs.getincrementaldecoder(other)() if other else None
        rest, left, old_mac = b"", self.size, None
        with open_file(self.path) as stream:
            while left:
                wanted = START_BYTES if left == self.size else BLOCK_BYTES
                data = stream.read(left if left < wanted + START_BYTES else wanted)
                left = left - len(data) if data else 0
                if decoder:
                    try:
                        data = decoder.decode(data, not left).encode()
                    except UnicodeError as error:
                        raise self._undecodable(error, str(other)) from None
                if old_mac is None:
                    data = data.removeprefix(codecs.BOM_UTF8)
                    old_mac = data.count(b"\r") > 4 * data.count(b"\n")
                data = data.replace(b"\r", b"\n") if old_mac else data
                if not left:
                    # Mainframe and DOS exports end with Ctrl-Z.
                    block = (rest + data).rstrip(b"\x1a")
                    self.ended = block.endswith(b"\n")
                    block += b"" if self.ended else b"\n"
                elif end := data.rfind(b"\n") + 1:
                    block, rest = b"".join((rest, memoryview(data)[:end])), data[end:]
                elif len(rest := rest + data) > MAX_LINE_BYTES:
                    message = f"A line is longer than {MAX_LINE_BYTES >> 20} MB."
                    raise refusal("line-too-long", message, self._place(0), "Check that this is a CSV file.")
                else:
                    continue
                yield block if decoder or block.isascii() else self._as_utf8(block), 1 - left / self.size

    def notes(self) -> list[str]:
        """Once the file has been read."""
        if self.encoding != "cp1252" or self.stated:
            return []
        return [f"Read {self.path} as Windows-1252. If its accents look wrong, give --encoding."]

    def _as_utf8(self, block: bytes) -> bytes:
        found = detect_encoding(block) if self.encoding != "utf-8" else "utf-8"
        self.encoding = self.encoding or found
        if found != self.encoding:
            before = block.decode("ascii", "replace").partition("\ufffd")[0]
            message = "The file changes from Windows-1252 to UTF-8 here."
            raise refusal("bad-encoding", message, self._place(before.count("\n")), _HINT)
        try:
            text = block.decode(found)
        except UnicodeDecodeError as error:
            raise self._undecodable(error, found) from None
        if found == "utf-8":
            return block
        try:
            refuse_garbled(text, str(self.path))
        except RulesEngineError as error:
            (fault,) = error.diagnostics
            place = self._place(fault.place.line - 1 if fault.place else 0)
            raise RulesEngineError(replace(fault, place=place, hint=_HINT)) from None
        return text.encode()

    def _undecodable(self, error: UnicodeError, encoding: str) -> RulesEngineError:
        if not isinstance(error, UnicodeDecodeError):
            return refusal("bad-encoding", f"The file is not in {encoding}.", self._place(0), _HINT)
        before = bytes(error.object[: error.start]).decode(encoding, "replace")
        message = f"The byte 0x{error.object[error.start]:02X} is not text in {encoding.upper()}."
        return refusal("bad-encoding", message, self._place(before.count("\n")), _HINT)

    def _place(self, lines_in: int) -> Place:
        return Place(str(self.path), self.line + lines_in)


class TextStart:
    """A text file whose first block has been read, to find its header and its layout. `blocks` are the rest."""

    def __init__(self, path: Path, encoding: str | None, separator: str | None) -> None:
        self.file, self.text = str(path), TextBlocks(path, encoding)
        refuse_other_kinds(self.text.start, self.file)
        if self.text.encoding is None:
            start = self.text.start[:1000].decode("latin-1").rstrip("\x1a")
            refuse_binary(start.replace(separator, " ") if separator else start, self.file)
        self.blocks = iter(self.text)
        first, self._done = next(self.blocks, (b"\n", 1.0))
        refuse_markup(text := first.decode(), self.file)
        self.lines = text.split("\n")

    def after(self, lines: int) -> tuple[bytes, float]:
        """The first block, without so many lines."""
        return "\n".join(self.lines[lines:]).encode(), self._done
