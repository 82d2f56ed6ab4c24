"""The unit of a sheet's rates, such as per 1,000, from what its heading, titles and footnotes say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from itertools import islice
from statistics import median

from rulesengine.actuarial.mortality.sheet.words import (
    DEATH_WORDS,
    TABLE_WORDS,
    plain_text,
    vocabulary,
    words,
)
from rulesengine.diagnostics import Diagnostic, Place, RulesEngineError, warn

Figures = Sequence[tuple[int, Decimal]]  # each with its age


class Where(Enum):
    HEADING = "heading"
    TITLE = "title"
    FOOTNOTE = "footnote"
    NOTE = "note"  # beside some of the rates, so it cannot speak for all


@dataclass(frozen=True, slots=True)
class Remark:
    """Some text of the sheet."""

    text: str
    where: Where
    place: Place

    def __str__(self) -> str:
        text = " ".join(self.text.split())
        return f"{self.where.value} '{text if len(text) <= 120 else text[:117] + '...'}'"


@dataclass(frozen=True, slots=True)
class _Mention:
    remark: Remark
    per: int
    plain: bool  # it is said of the rates; else it may or may not be


_NAMED_SIZES = {
    "hundred thousand": 100_000,
    "ten thousand": 10_000,
    "thousand": 1000,
    "mille": 1000,
    "mil": 1000,
    "million": 1_000_000,
    "hundred": 100,
    "100k": 100_000,
    "10k": 10_000,
    "1k": 1000,
}
_FIGURES = r"(?:10{0,2}(?:[,.' ]?000){1,2}|100|10 ?(?:\^|\*\*) ?-?[2-6]|1e\+?0?[2-6])(?![\d%]|[,.]\d|k| %| per ?cent)"
_SIZE = rf"(?:{'|'.join(name.replace(' ', '[ -]') for name in _NAMED_SIZES)})(?:s|ths)?\b|{_FIGURES}"
_UNIT = re.compile(
    rf"(?:per[ -]?(?:each |every |one |a )?|(?<![0-9])/ ?|(?<=19\d\d|20\d\d)/"
    r"|(?<![a-pr-z])[x×*] ?|times |multiplied by |in (?=[a-z]))"
    rf"(?:us)?[$£€]? ?(?P<size>{_SIZE})"
    rf"|(?<![\d,.])(?P<factor>{_FIGURES})[ *×x·.]*(?=\(?q)"
    r"|(?P<thousand>‰|per \$?[mk]\b)|(?P<hundred>%|per ?cent(?:age)?s?\b|\bpct\b)|(?P<points>basis points|\bbps?\b)"
    rf"|(?P<vague>(?:divided? by|multiply by|out of|scaled by|units? of|scale:?|units?:?|\b1 in|\() ?\$?(?:{_SIZE})"
    r"|per unit|(?<![\d,.])'?000s\b|per \$?(?:10|[2-9]\d?0?,000|[25]0?0)\b(?![,.]\d))"
)
_CONTEXT = 200  # characters on each side of a unit
_MOST_MENTIONS = 100  # in one text
_CLAUSE_END = re.compile(r"[.;!?] |\|")
_QUANTITY = re.compile(
    r"(?<![\d.,])(?!(19|20)\d\d\b)\d[\d.,]*(?<=\d)[ -]?$|\b(one|two|three|four|five|six|seven|eight|nine|ten|half"
    r"|hundred|\w+teen|(twen|thir|for|fif|six|seven|eigh|nine)ty)[ -]$"
)
_NUMBERED_NAME = re.compile(r"(\btable |[a-z])\d+ $")
_LINKS = vocabulary(
    "are is be been have has all shown given stated expressed quoted listed here below above as in a"
)
_RATES = vocabulary("rate rates value values figure figures number numbers entries probability probabilities")
_OTHER_THINGS = vocabulary(
    "premium premiums cash reserve reserves face benefit benefits dividend dividends fee fees charge charges cost "
    "costs expense expenses commission commissions extra extras insurance amount amounts interest discount lapse "
    "lapses surrender improvement margin margins loading loadings load ratio ratios share blend rating ratings "
    "living survivors surviving survival radix born births lx dx exposure exposures population paid nonforfeiture"
)
_ABOUT_THE_TABLE = DEATH_WORDS | vocabulary("rate rates figures basis table cost charge charges")
_HEDGES = vocabulary(
    "not no never t see was were originally original previously formerly convert converted conversion source "
    "divide divided multiply get obtain if unless except some other elsewhere published may might should would"
)


def before_unit(text: str) -> str:
    """What "Deaths per 1,000 exposed" is about. In "85% of survival" and "1000 qx", that comes after."""
    text = plain_text(text)
    for found in islice(_UNIT.finditer(text), _MOST_MENTIONS):
        if not (found["factor"] or found["hundred"]):
            return text[: found.start()].strip(" (") or text[found.end() :].replace("lives", "").strip()
    return _UNIT.sub(" ", text).strip()


def states_unit(remark: Remark) -> bool:
    return any(_mentions(remark))


def unit_of(remarks: Sequence[Remark], figures: Figures) -> int:
    """What the `figures` must be divided by. Doubt is settled only by the figures."""
    mentions = [mention for remark in remarks for mention in _mentions(remark)] if figures else []
    plain = [mention for mention in mentions if mention.plain]
    if plain:
        return _as_stated(plain, figures)
    if not mentions:
        return 1
    credible = {per for per in {mention.per for mention in mentions} if _is_credible(figures, per)}
    first, fitting = mentions[0], [mention for mention in mentions if mention.per in credible]
    if _could_be_plain(figures):
        if fitting:
            raise RulesEngineError(_doubt(fitting[0]))
        warn(_doubt(first, " They were read as plain rates, since they are too small for that."))
        return 1
    # Only a heading or a title speaks for the whole table. Figures that fall may be numbers living.
    above = [each for each in fitting if each.remark.where in (Where.HEADING, Where.TITLE)]
    if not above or len(credible) > 1 or max(figures)[1] < min(figures)[1]:
        raise RulesEngineError(_doubt((fitting or mentions)[0], could_be_plain=False))
    warn(_doubt(above[0], " They were read so, since some are above 1.", could_be_plain=False))
    return above[0].per


def _as_stated(mentions: list[_Mention], figures: Figures) -> int:
    first = next((each for each in mentions if each.remark.where is Where.HEADING), mentions[0])
    for other in mentions:
        if other.per != first.per:
            message = (
                f"The {first.remark} says per {first.per:,}, but the {other.remark} says per {other.per:,}."
            )
            hint = f"Say which with per = {first.per} or per = {other.per}."
            fault = Diagnostic("table-unit", message, other.remark.place, hint)
            if first.remark.where is not Where.HEADING or other.remark.where is Where.HEADING:
                raise RulesEngineError(fault)
            warn(fault.noting("The heading was followed."))
    if _could_be_plain(figures) and not _is_credible(figures, first.per):
        message = f"The {first.remark} says per {first.per:,}, but no table has death rates so low."
        hint = f"If they are plain death rates, add per = 1. If they are this low, add per = {first.per}."
        raise RulesEngineError(Diagnostic("table-not-rates", message, first.remark.place, hint))
    return first.per


def _doubt(mention: _Mention, outcome: str = "", could_be_plain: bool = True) -> Diagnostic:
    message = f"The {mention.remark} may or may not mean that the rates are per {mention.per:,}.{outcome}"
    hint = f"If they are, add per = {mention.per}."
    if could_be_plain:
        hint = f"If they are plain death rates, add per = 1. {hint.replace('they are', 'that is their unit')}"
    return Diagnostic("table-unit", message, mention.remark.place, hint)


def _could_be_plain(figures: Figures) -> bool:
    return all(figure <= 1 for _, figure in figures)


def _is_credible(figures: Figures, per: int) -> bool:
    """Whether people could die at these rates. At 80, no table is as low as 1 in `per`."""
    if any(figure > per for _, figure in figures) or (_could_be_plain(figures) and max(figures)[0] >= 80):
        return False
    ratios = [float(figure) / per / lowest_rate(age) for age, figure in figures if figure]
    return not ratios or median(ratios) >= 1


def lowest_rate(age: int) -> float:
    """Below every rate of the SOA's tables, even those of accidental death."""
    return float(min(1e-5 * 1.1 ** max(age - 35, 0), 1e-3))


def _mentions(remark: Remark) -> Iterator[_Mention]:
    text, start = plain_text(remark.text), 0
    for found in islice(_UNIT.finditer(text), _MOST_MENTIONS):
        before = _CLAUSE_END.split(text[max(start, found.start() - _CONTEXT) : found.start()])[-1]
        after = _CLAUSE_END.split(text[found.end() : found.end() + _CONTEXT])[0]
        if (plain := _is_of_the_rates(found, before, after, remark.where)) is not None:
            yield _Mention(remark, _size(found), plain and remark.where is not Where.NOTE)
            start = found.end()


def _size(found: re.Match[str]) -> int:
    if found["hundred"] or found["points"]:
        return 100 if found["hundred"] else 10_000
    text = (found["size"] or found["factor"] or found[0]).replace("-", " ")
    if named := [size for name, size in _NAMED_SIZES.items() if name in text]:
        return named[0]
    if re.search(r"\^|\*\*|\de", text):
        return int(10 ** int(text[-1]))
    return int(re.sub(r"\D", "", text.removeprefix("1 in")) or 0) or 1000


def _is_of_the_rates(found: re.Match[str], before: str, after: str, where: Where) -> bool | None:
    """True if the unit is plainly that of the rates, None if it plainly is not, and False if in doubt."""
    leading = words(before.replace("cost of insurance", "mortality"))
    trailing = words(re.split(r"[,()]", after)[0])
    percentage = bool(found["hundred"] or found["points"])
    counted = not found["factor"] and _QUANTITY.search(before) is not None
    if counted and _NUMBERED_NAME.search(before):  # "Table 42 per 1,000"
        counted = percentage
    elif counted and percentage:  # "85 percent of 2015 VBT"
        return None
    noun = next((word for word in reversed(leading) if word not in _LINKS | _RATES), "")
    of_deaths = bool(found["factor"]) or noun in DEATH_WORDS
    if where is not Where.HEADING and not of_deaths and not _OTHER_THINGS.isdisjoint(leading or trailing):
        if percentage:  # "Interest rate (%)"
            return False if _ABOUT_THE_TABLE.intersection(leading[:1]) | DEATH_WORDS & {*leading} else None
        aside = where in (Where.FOOTNOTE, Where.NOTE) and _ABOUT_THE_TABLE.isdisjoint(leading)
        return None if aside else False  # "Premiums are per 1,000"
    hedged = not _HEDGES.isdisjoint(leading + trailing) or not {"are", "is"}.isdisjoint(trailing)
    share = percentage and trailing[:1] == ["of"] and "lives" not in trailing
    if found["vague"] or hedged or share or (counted and (percentage or where is not Where.HEADING)):
        return False
    subject = next((word for word in reversed(leading) if word not in _LINKS), "")
    if where is Where.HEADING or of_deaths or subject in _RATES or "lives" in trailing[:2]:
        return True
    after_a_name = subject.isdigit() or subject in TABLE_WORDS | {"unit", "units"}
    return not subject or (after_a_name and found[0][0] not in "/x×*")
