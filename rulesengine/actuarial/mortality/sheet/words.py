"""The words of a heading or a title, and the sex and smoker class that they name."""

import re
import unicodedata

from rulesengine.sheets.vocabulary import usual_spellings

_POWERS = str.maketrans({raised: f"^{n}" for n, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")})
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+")

_SEXES, _SMOKERS = usual_spellings(("male", "female")), usual_spellings(("nonsmoker", "smoker"))
# A heading may join the two codes, as in MNS.
_JOINED = [
    (sex + smoker, _SEXES[sex], _SMOKERS[smoker]) for sex in "mf" for smoker in ("n", "s", "ns", "nt", "sm")
]
_SPELLINGS = {
    "sex": _SEXES | {code: sex for code, sex, _ in _JOINED},
    "smoker": _SMOKERS
    | {code: smoker for code, _, smoker in _JOINED}
    | dict.fromkeys(("composite", "aggregate", "unismoke"), "composite"),
}
CLASS_WORDS = frozenset(_SPELLINGS["sex"] | _SPELLINGS["smoker"])


def plain_text(text: str) -> str:
    """In small letters, with 10³ as 10^3, and RatePer1000 or rate_per_1000 in separate words."""
    text = unicodedata.normalize("NFKC", text.translate(_POWERS))
    return " ".join(_CAMEL.sub(" ", text).replace("_", " ").split()).lower()


def words(text: str) -> list[str]:
    return _WORD.findall(re.sub(r"\bnon[-‐‑– ]", "non", plain_text(text)))


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


def classes_named(argument: str, text: str, codes: bool = True) -> set[str]:
    """The sexes, or the smoker classes, that a text names. In a sentence, M and NS are not `codes`."""
    found = set(words(re.sub(r"(?i)per \$?m\b|['’]s\b", "", text)))
    if not codes:
        found = {word for word in found if len(word) > 3 or word in ("man", "men")}
    elif not found <= CLASS_WORDS | {"qx", "rate"}:
        found -= {"n", "s", "t"}  # as in q(t)
    return {name for word in found if (name := _SPELLINGS[argument].get(word))}


DEATH_WORDS = vocabulary("q qx qy nqx mortality mort death deaths dying")
# What the name of a table is made of, besides numbers.
TABLE_WORDS = CLASS_WORDS - {"t"} | vocabulary(
    "cso cet vbt iam gam gar anb alb table tables basic standard std preferred unisex select ultimate ult "
    "annual yearly year one age ages x nearest last birthday attained loaded unloaded graduated improved "
    "insured annuitant guaranteed current expected base experience study"
)
