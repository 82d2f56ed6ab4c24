"""Putting a package into its folder: all of it or none, and over nothing but its own earlier files."""

import json
import os
import shutil
import stat
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from rulesengine.diagnostics import Diagnostic, RulesEngineError, refusal
from rulesengine.filing.manifest import MAKER, MANIFEST, digest

_WORK = ".rulesengine-build"  # holds new/ and old/, and the journal while files are being swapped
_JOURNAL = "journal.json"


def _is_plain(name: str) -> bool:
    return bool(name) and not name.startswith(".") and not set(name) & set("/\\:\0")


def earlier_files(folder: Path) -> dict[str, str]:
    """What the last build wrote here, with the hashes."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        content = (folder / MANIFEST).read_bytes()
        if (record := json.loads(content))["made_by"] == MAKER:
            return {n: h for n, h in record["outputs"].items() if _is_plain(n)} | {MANIFEST: digest(content)}
    return {}


def _hash(path: Path) -> str | None:
    return digest(path.read_bytes()) if path.is_file() and not path.is_symlink() else None


def _is_read_only(path: Path) -> bool:
    return path.is_file() and not path.stat().st_mode & stat.S_IWUSR


def _undo(folder: Path) -> None:
    """Puts back what an unfinished swap changed, even one that was cut off with no chance to tidy up."""
    work = folder / _WORK
    if work.is_symlink() or not work.is_dir():
        return
    if (work / _JOURNAL).is_file():
        for name, written in json.loads((work / _JOURNAL).read_bytes()).items():
            if _is_plain(name) and not (work / "new" / name).exists():
                old, path = work / "old" / name, folder / name
                if os.path.lexists(path) and _hash(path) != written:
                    continue  # it was never swapped, or somebody has changed it since
                if old.exists():
                    old.replace(path)
                else:
                    path.unlink(missing_ok=True)
    # Windows will not delete the copy of an output that was read-only.
    for copy in work.glob("old/*"):
        if _is_read_only(copy) and not copy.is_symlink() and not copy.parent.is_symlink():
            copy.chmod(stat.S_IRUSR | stat.S_IWUSR)
    shutil.rmtree(work)


def _insist_on_ownership(folder: Path, files: Mapping[str, bytes], earlier: Mapping[str, str]) -> None:
    faults = []
    for name in sorted({*files, *earlier}):
        ours = (earlier.get(name, ""), digest(files[name]) if name in files else "")
        if os.path.lexists(path := folder / name) and _hash(path) not in ours:
            why = "has been changed since it was built" if name in earlier else "was not written by a build"
            hint = "Move, rename or delete it, or build into another folder."
            faults.append(Diagnostic("in-the-way", f"{path} {why}, so nothing was written.", None, hint))
    if faults:
        raise RulesEngineError(*faults)


def insist_on_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise refusal("file", f"{folder} is a file, not a folder.", hint="Give a folder after -o.")


def write_package(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Gives the files of the earlier build that this one no longer has, and has removed."""
    folder.mkdir(parents=True, exist_ok=True)
    _undo(folder)
    earlier, work = earlier_files(folder), folder / _WORK
    _insist_on_ownership(folder, files, earlier)
    stale = [name for name in earlier if name not in files and (folder / name).exists()]
    try:
        for part in (work, work / "new", work / "old"):
            part.mkdir()
        for name, content in files.items():
            (work / "new" / name).write_bytes(content)
        for name in (*files, *stale):
            if (folder / name).exists():
                shutil.copy2(folder / name, work / "old" / name)
        journal = {name: digest(content) for name, content in files.items()} | dict.fromkeys(stale)
        (work / "pending").write_text(json.dumps(journal), encoding="utf-8")
        (work / "pending").replace(work / _JOURNAL)
        for name in stale:
            (folder / name).unlink()
        for name in sorted(files, key=lambda name: name == MANIFEST):
            (work / "new" / name).replace(folder / name)
        (work / _JOURNAL).unlink()
    except PermissionError as error:
        if not _is_read_only(path := Path(error.filename2 or error.filename or folder)):
            raise
        hint = "Clear its read-only mark, or build into another folder."
        raise refusal("read-only", f"{path} is read-only, so nothing was written.", hint=hint) from None
    finally:
        _undo(folder)
    return stale
