"""A TOML file cut at its [headers].

tomlkit is given one section at a time. Given a whole file it gathers scattered [[example]]s together,
and puts a new key after the comment that introduces the next section.
"""

import re
from dataclasses import dataclass

import tomli

from rulesengine.spec.positions import KeyPath

_HEADER = re.compile(r"""^[ \t]*\[\[?(?:[\w. \t-]|"[^"\n]*"|'[^'\n]*')+\]\]?[ \t]*(?:#.*)?(?:\n|\Z)""", re.M)


@dataclass
class Section:
    path: KeyPath
    header: str
    body: str
    after: str = ""  # blank lines, and the comments that belong to the next section


def _is_whole(text: str) -> bool:
    try:
        tomli.loads(text)
    except tomli.TOMLDecodeError:
        return False
    return True


def _path(header: str, lengths: dict[KeyPath, int]) -> KeyPath:
    path: KeyPath = ()
    level = tomli.loads(header)
    while level:
        if path in lengths:
            path = (*path, lengths[path] - 1)
        ((name, level),) = level.items()
        path = (*path, name)
        if isinstance(level, list):
            lengths[path] = lengths.get(path, 0) + 1
            return (*path, lengths[path] - 1)
    return path


def _section(path: KeyPath, header: str, text: str) -> Section:
    lines = re.findall(r".*\n|.+", text)
    end = len(lines)
    while end and lines[end - 1].strip()[:1] in ("", "#"):
        end -= 1
    while end < len(lines) and not _is_whole("".join(lines[:end])):
        end += 1  # it was the end of a long string
    return Section(path, header, "".join(lines[:end]), "".join(lines[end:]))


def split(text: str) -> list[Section]:
    """Of valid TOML. The first section has no header."""
    sections: list[Section] = []
    lengths: dict[KeyPath, int] = {}
    path: KeyPath = ()
    header, start = "", 0
    for found in _HEADER.finditer(text):
        # Within a long string or a list, a line only looks like a header.
        if _is_whole(text[start : found.start()]):
            sections.append(_section(path, header, text[start : found.start()]))
            path, header, start = _path(found[0], lengths), found[0], found.end()
    return [*sections, _section(path, header, text[start:])]


def join(sections: list[Section]) -> str:
    return "".join(section.header + section.body + section.after for section in sections)
