"""Replacing a spec's file whole, in its own encoding and line ends, unless someone else has changed it."""

import os
import secrets
import shutil
from pathlib import Path

from rulesengine.diagnostics import refusal
from rulesengine.sheets.decoding import decode, detect_encoding, read_bytes


def _as_before(text: str, before: bytes) -> bytes:
    encoding = detect_encoding(before)
    old = before.decode(encoding)
    text = text.replace("\n", "\r\n") if 2 * old.count("\r\n") > old.count("\n") else text
    text = f"\ufeff{text}" if old.startswith("\ufeff") else text
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode()


def save(path: Path, text: str, saved: str) -> None:
    """`saved` is the text that the edits started from."""
    hint = "Save your version under another name."
    if not path.is_file():
        raise refusal("changed-on-disk", f"{path.name} was moved or deleted after you opened it.", hint=hint)
    if not os.access(path, os.W_OK):
        raise refusal("read-only", f"{path.name} is read-only.", hint=hint)
    before = read_bytes(path)
    data = _as_before(text, before)
    decode(data, path.name)  # never write what could not be opened again
    # Not by tempfile, which on Windows tries without end in a folder that denies writing.
    beside = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    beside.touch(0o600, exist_ok=False)
    try:
        with beside.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        shutil.copymode(path, beside)
        # Compared last, to leave another writer the least time.
        if decode(read_bytes(path), path.name) != saved:
            raise refusal("changed-on-disk", f"{path.name} changed on disk after you opened it.", hint=hint)
        beside.replace(path)
    finally:
        beside.unlink(missing_ok=True)
