"""The numbers of headings and lists, which Word keeps in step as the actuary edits."""

HEADINGS, BULLETS, DEEPEST = 1, 2, 8  # styles.xml names the first two
_INDENT = 360


def _level(level: int, kind: str, text: str, indent: int, hanging: int, style: str = "") -> str:
    linked = f'<w:pStyle w:val="{style}"/>' if style else ""
    return (
        f'<w:lvl w:ilvl="{level}"><w:start w:val="1"/><w:numFmt w:val="{kind}"/>{linked}'
        f'<w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>'
        f'<w:pPr><w:ind w:left="{indent}" w:hanging="{hanging}"/></w:pPr></w:lvl>'
    )


class Numbering:
    def __init__(self) -> None:
        self._schemes = [
            _level(0, "decimal", "%1", 432, 432, "Heading1")
            + _level(1, "decimal", "%1.%2", 576, 576, "Heading2"),
            "".join(
                _level(n, "bullet", "•", _INDENT * (n + 1), _INDENT, "" if n else "ListBullet")
                for n in range(DEEPEST + 1)
            ),
        ]
        self._section = [0, 0]

    def new_list(self) -> int:
        """Each numbered list has a scheme of its own, so that it starts at 1."""
        levels = (_level(n, "decimal", f"%{n + 1}.", _INDENT * (n + 1), _INDENT) for n in range(DEEPEST + 1))
        self._schemes.append("".join(levels))
        return len(self._schemes)

    def counts(self, level: int, number: str) -> bool:
        """Takes the next heading of level 1 or 2, if Word would give it the number that the HTML has."""
        section, part = self._section
        following = [section + 1, 0] if level == 1 else [section, part + 1]
        if not following[0] or number != ".".join(map(str, following[:level])):
            return False
        self._section = following
        return True

    def xml(self) -> str:
        schemes = list(enumerate(self._schemes, 1))
        return "".join(
            f'<w:abstractNum w:abstractNumId="{n}"><w:multiLevelType w:val="multilevel"/>{levels}</w:abstractNum>'
            for n, levels in schemes
        ) + "".join(f'<w:num w:numId="{n}"><w:abstractNumId w:val="{n}"/></w:num>' for n, _ in schemes)
