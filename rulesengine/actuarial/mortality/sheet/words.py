"""The words of a heading or a title, and the sex and smoker class that they name."""

import re
import unicodedata

_POWERS = str.maketrans({raised: f"^{n}" for n, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")})
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+")

_NAMES = {
    "sex": {"male": "male males man men", "female": "female females woman women"},
    "smoker": {
        "nonsmoker": "nonsmoker nonsmokers nonsmoking nontobacco nonnicotine",
        "smoker": "smoker smokers smoking tobacco nicotine",
        "composite": "composite aggregate unismoke",
    },
}
_CODES = {
    "sex": {"male": "m mn ms mns msm mnt", "female": "f fn fs fns fsm fnt"},
    "smoker": {"nonsmoker": "n ns nt nsm mn fn mns fns mnt fnt", "smoker": "s sm ms fs msm fsm"},
}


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
    spellings = (_NAMES[argument], _CODES[argument]) if codes else (_NAMES[argument],)
    return {name for each in spellings for name, spelt in each.items() if found & vocabulary(spelt)}


CLASS_WORDS = vocabulary(
    " ".join(spelt for kinds in (_NAMES, _CODES) for each in kinds.values() for spelt in each.values())
)
DEATH_WORDS = vocabulary("q qx qy nqx mortality mort death deaths dying")
# What the name of a table is made of, besides numbers.
TABLE_WORDS = CLASS_WORDS | vocabulary(
    "cso cet vbt iam gam gar anb alb table tables basic standard std preferred unisex select ultimate ult "
    "annual yearly year one age ages x nearest last birthday attained loaded unloaded graduated improved "
    "insured annuitant guaranteed current expected base experience study"
)
