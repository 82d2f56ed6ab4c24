"""One document from several files. A later entry replaces an earlier one of the same name."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from rulesengine.diagnostics import Diagnostic, RulesEngineError
from rulesengine.spec.entry import Entry
from rulesengine.spec.files import SpecFile
from rulesengine.spec.library import Access, find_spec, library_name
from rulesengine.spec.positions import KeyPath, Origin
from rulesengine.spec.reading import read_file

# These share one set of names.
ITEMS = ("input", "parameter", "table", "band", "rule", "use", "term")
_SECTIONS = (*ITEMS, "check", "schedule", "chart", "working", "needs", "group", "provision")
_MOST_PARTS = 100

_library_file = cache(read_file)


def read_part(path: Path) -> SpecFile:
    """The library does not change, so each of its files is read once."""
    return _library_file(path) if library_name(path) else read_file(path)


class Assembly:
    def __init__(self, access: Access) -> None:
        self.access = access
        self.sections: dict[str, dict[str, Any]] = {section: {} for section in _SECTIONS}
        self.origins: dict[KeyPath, Origin] = {}
        self.files: dict[Path, SpecFile] = {}
        self.faults: list[Diagnostic] = []

    @classmethod
    def of(cls, file: SpecFile) -> "Assembly":
        """A spec that is already whole, to be changed."""
        assembly = cls(Access.around(file.path.parent))
        assembly.files[file.path] = file
        assembly.add_entries(file)
        return assembly

    def include(self, name: str, origin: Origin) -> SpecFile | None:
        """Adds the spec that `origin` names, unless it is already here."""
        try:
            path = find_spec(name, origin.source.folder, self.access)
            if len(self.files) >= _MOST_PARTS:
                message = f"The spec includes more than {_MOST_PARTS} files."
                raise RulesEngineError(Diagnostic("too-large", message, None, "Join some of them."))
            if path not in self.files:
                self.add(read_part(path))
            return self.files[path]
        except RulesEngineError as error:
            self.faults += [fault.at(origin.value()) for fault in error.diagnostics]
            return None

    def add(self, file: SpecFile) -> None:
        self.files[file.path] = file
        self.faults += file.faults
        for number, name in enumerate(file.document.include):
            self.include(name, file.origin / "include" / number)
        self.add_entries(file)

    def add_entries(self, file: SpecFile) -> None:
        # Two entries of one name within a file both stay, so that the linker reports them.
        for section in ITEMS:
            for name in getattr(file.document, section):
                self.remove(name)
        for section in _SECTIONS:
            for name, entry in getattr(file.document, section).items():
                self.put(section, name, entry, file.origin / section / name)

    def put(self, section: str, name: str, entry: Entry, origin: Origin) -> None:
        self.sections[section][name] = entry
        self.origins[section, name] = origin

    def remove(self, name: str) -> None:
        for section in ITEMS:
            self.sections[section].pop(name, None)

    def names(self) -> set[str]:
        return {name for section in ITEMS for name in self.sections[section]}

    def gathered(self, key: str) -> list[str]:
        """The names that any of the files lists under `key`."""
        return list(
            dict.fromkeys(name for file in self.files.values() for name in getattr(file.document, key))
        )

    def whole(self, file: SpecFile) -> SpecFile:
        """`file`, with all the entries in place of its own."""
        scope = " ".join(dict.fromkeys(filter(None, (each.document.scope for each in self.files.values()))))
        changes = {"private": self.gathered("private"), "results": self.gathered("results"), "scope": scope}
        parts = [each for each in self.files.values() if each.path != file.path]
        return replace(
            file,
            source=replace(file.source, elsewhere=self.origins),
            document=file.document.model_copy(update=self.sections | changes),
            faults=list(dict.fromkeys(self.faults)),
            broken=file.broken.union(*(each.broken for each in parts)),
            parts=(*file.parts, *parts),
        )


def read_whole(file: SpecFile, access: Access) -> SpecFile:
    """The spec, with the entries of those that it includes."""
    if not file.document.include:
        return file
    assembly = Assembly(access)
    assembly.add(file)
    return assembly.whole(file)
