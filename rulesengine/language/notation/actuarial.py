"""International actuarial notation for lives and present values."""

from collections.abc import Callable

from rulesengine.language import syntax as s
from rulesengine.language.notation import elements as e
from rulesengine.language.notation.calls import Arguments, Notation, in_words
from rulesengine.language.notation.elements import Element

# A symbol, from the status and the term; no term means for life.
Halo = Callable[[Element, Element | None, Element | None], Element]

_ONE = e.number("1")


def _status(arguments: Arguments, name: str = "life") -> Element:
    return arguments.setter.status(s.unbracketed(arguments.given[name]))


def _older(arguments: Arguments, *years: Element) -> Element:
    """Both of two joint lives grow older, which x:y + t would not say."""
    life, status = s.unbracketed(arguments.given["life"]), _status(arguments)
    both = isinstance(life, s.Call) and life.callee.name == "joint"
    return e.row(e.fenced(status) if both else status, e.sign("+"), *years)


def _attained(arguments: Arguments) -> Element:
    if arguments.equals("at", 0):
        return _status(arguments)
    return _older(arguments, arguments.factor(arguments.given["at"]))


def _years(arguments: Arguments, earlier: str) -> Element:
    """From `earlier` to `until`: (t + n) - t is n, and 21 - 10 is 11."""
    until, start = (s.unbracketed(arguments.given[name]) for name in ("until", earlier))
    if isinstance(until, s.Binary) and until.operator == "+" and s.unbracketed(until.left) == start:
        return arguments.setter.set(s.unbracketed(until.right), arguments.room)
    if isinstance(until, s.Number) and isinstance(start, s.Number) and start.value > 0:
        return e.number(str(max(until.value - start.value, 0)))
    return _less(arguments, arguments["until"], earlier)


def _less(arguments: Arguments, later: Element, earlier: str) -> Element:
    if arguments.equals(earlier, 0):
        return later
    return e.row(later, e.sign("−"), arguments.factor(arguments.given[earlier]))


def _at_interest(arguments: Arguments, value: Element) -> Element:
    if arguments.setter.is_usual_interest(s.unbracketed(arguments.given["i"])):
        return value
    return e.row(value, e.fenced(e.row(e.words("at "), arguments["i"]), "[", "]"))


def _for_term(status: Element, term: Element | None) -> Element:
    return e.row(status, e.letter(":"), e.angle(term)) if term else status


def _year_by_year(arguments: Arguments, halo: Halo | None) -> Element:
    """Each year's amount, times the value of reaching that year, times the value of the year itself."""
    amount = s.unbracketed(arguments.given["amount"])
    year = arguments.setter.name(amount.index) if isinstance(amount, s.Yearly) else e.letter("κ")
    first = arguments["start" if arguments.equals("at", 0) else "at"]
    if not arguments.equals("at", 0) and not arguments.equals("start", 0):
        first = e.row(e.words("max"), e.fenced(e.listed([first, arguments["start"]])))
    last = e.letter("∞") if arguments.is_lifetime("until") else e.row(arguments["until"], e.sign("−"), _ONE)
    if isinstance(until := s.unbracketed(arguments.given["until"]), s.Number):
        last = e.number(str(until.value - 1))
    factors = [e.scripted(e.letter("E"), _attained(arguments), before=_less(arguments, year, "at"))]
    if not arguments.equals("amount", 1):
        factors.insert(0, arguments.factor(amount.body if isinstance(amount, s.Yearly) else amount))
    if halo:
        factors.append(halo(_older(arguments, year), _ONE, None))
    total = e.with_limits(e.sign("∑"), e.row(year, e.sign("="), first), last)
    return _at_interest(arguments, e.row(total, e.listed(factors, "⋅")))


def _valued(arguments: Arguments, halo: Halo, worth_one: bool = False) -> Element:
    amount, deferred = s.unbracketed(arguments.given["amount"]), not arguments.equals("start", 0)
    if isinstance(amount, s.Yearly) or (deferred and not arguments.equals("at", 0)):
        return _year_by_year(arguments, None if worth_one else halo)
    term = None
    if not arguments.is_lifetime("until"):
        term = _years(arguments, "start" if deferred else "at")
    wait = e.row(arguments.factor(arguments.given["start"]), e.letter("|")) if deferred else None
    value = _at_interest(arguments, halo(_attained(arguments), term, wait))
    return value if arguments.equals("amount", 1) else e.row(arguments.factor(amount), e.sign("⋅"), value)


def insurance(arguments: Arguments) -> Element:
    if not isinstance(s.unbracketed(arguments.given["continuous"]), s.Flag):
        return in_words(arguments)
    base = e.overlined(e.letter("A")) if arguments.equals("continuous", True) else e.letter("A")
    return _valued(
        arguments, lambda life, term, wait: e.scripted(base, _for_term(life, term), term and _ONE, wait)
    )


def annuity(base: Element, due: bool = False) -> Notation:
    def notation(arguments: Arguments) -> Element:
        yearly = "per_year" not in arguments.given or arguments.equals("per_year", 1)
        often = None if yearly else e.fenced(arguments["per_year"])
        value = _valued(
            arguments,
            lambda life, term, wait: e.scripted(base, _for_term(life, term), often, wait),
            worth_one=due and yearly,
        )
        if yearly or "method" not in arguments.given:
            return value
        return e.row(value, e.fenced(e.row(e.words("by "), arguments["method"]), "[", "]"))

    return notation


annuity_due = annuity(e.letter("ä"), due=True)
annuity_immediate = annuity(e.letter("a"))
annuity_continuous = annuity(e.overlined(e.letter("a")))


def pure_endowment(arguments: Arguments) -> Element:
    term = _years(arguments, "at")
    return _at_interest(arguments, e.scripted(e.letter("E"), _attained(arguments), before=term))


def commutation(arguments: Arguments) -> Element:
    column = s.unbracketed(arguments.given["column"])
    if not isinstance(column, s.Text) or not arguments.equals("radix", 100_000):
        return in_words(arguments)
    base = e.overlined(e.letter(column.value[0])) if column.value[1:] else e.letter(column.value)
    return _at_interest(arguments, e.scripted(base, _attained(arguments)))


def survival(arguments: Arguments) -> Element:
    return e.scripted(e.letter("p"), _status(arguments), before=arguments["t"])


def death_rate(arguments: Arguments) -> Element:
    year = arguments.factor(arguments.given["year"])
    return e.scripted(e.letter("q"), _older(arguments, year, e.sign("−"), _ONE))


def joint(arguments: Arguments) -> Element:
    return e.row(_status(arguments, "a"), e.letter(":"), _status(arguments, "b"))


def last_survivor(arguments: Arguments) -> Element:
    return e.overlined(joint(arguments))
