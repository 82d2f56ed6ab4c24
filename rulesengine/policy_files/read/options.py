"""What the user has said about how a policy file is to be read."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field

from rulesengine.diagnostics import choose_from, refusal


@dataclass(frozen=True)
class Reading:
    headers: Mapping[str, str] = field(default_factory=dict)  # by input; "" when it has no column
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by input: the file's word to ours
    held: Mapping[str, str] = field(default_factory=dict)  # inputs with one value for every policy
    decimal: str | None = None
    dates: str | None = None
    first_year: int | None = None
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for flag, stated, choices in (
            ("--decimal", self.decimal, ("point", "comma")),
            ("--dates", self.dates, ("mdy", "dmy")),
        ):
            if stated is not None and stated not in choices:
                raise refusal(
                    "bad-argument", f"{flag} cannot be '{stated}'.", hint=choose_from(stated, choices)
                )
        if self.first_year is not None and not 1000 <= self.first_year <= 9900:
            raise refusal(
                "bad-argument", f"--years-from cannot be {self.first_year}.", hint="Give, say, 1940."
            )
        if self.encoding is not None:
            try:
                "".encode(self.encoding), codecs.getincrementaldecoder(self.encoding)
            except (LookupError, ValueError):
                hint = "Give a name such as utf-8, cp1250, cp850, mac-roman or shift-jis."
                raise refusal("bad-argument", f"There is no encoding '{self.encoding}'.", hint=hint) from None
