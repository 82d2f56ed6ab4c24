"""Arithmetic and rounding."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from rulesengine.engine.arrays.code_tables import Stores
from rulesengine.engine.arrays.frames import Fault
from rulesengine.engine.functions.declaration import DATE, NUMBER, TEXT, Function, Param, Site
from rulesengine.engine.nodes.arithmetic import OPERATORS, Apply, Operation
from rulesengine.engine.nodes.availability import availability
from rulesengine.engine.nodes.decisions import Choose, Compare, Snapped
from rulesengine.engine.nodes.node import FAINT, Node
from rulesengine.engine.nodes.rounding import Mode, Round
from rulesengine.language.literals import LIFETIME
from rulesengine.language.notation.calls import between, no_value, radical
from rulesengine.model.types import Array, Kind


def _extreme_noise(result: Array, values: Sequence[Array], noises: Sequence[Array]) -> Array:
    """An operand counts only as far as its noise reaches past the one that was chosen."""
    reaches = (noise - np.abs(value - result) for value, noise in zip(values, noises, strict=True))
    noise: Array = reduce(np.maximum, reaches)
    return noise


def _extreme(name: str, ufunc: np.ufunc) -> Operation:
    return Operation(name, lambda _, *values: reduce(ufunc, values), _extreme_noise, keeps_lifetime=True)


def _to_places(mode: Mode) -> Callable[[Site], Node]:
    def build(site: Site) -> Node:
        value, *places = site.arguments
        return site.graph.make(Round, mode, True, value, *(places or [site.graph.fixed(0.0)]))

    return build


def _to_step(site: Site) -> Node:
    value, step, ties = site.arguments
    down, up = (site.graph.make(Round, mode, False, value, step) for mode in ("ties down", "ties up"))
    return site.graph.make(Choose, site.graph.make(Compare, "==", ties, site.graph.fixed("up")), down, up)


def _remainder(site: Site) -> Node:
    """Made of the usual steps, so that noise cannot make mod(0.3, 0.1) nearly 0.1."""
    make, (value, divisor) = site.graph.make, site.arguments
    times = make(Apply, OPERATORS["/"], value, make(Snapped, divisor))
    whole = make(Apply, OPERATORS["*"], divisor, make(Round, "floor", True, times, site.graph.fixed(0.0)))
    return make(Snapped, make(Apply, OPERATORS["-"], value, whole))


def _refuse(stores: Stores, messages: Array, hints: Array) -> Array:
    raise Fault("refused", stores.words.text(messages[0]), stores.words.text(hints[0]))


_EITHER = (Param("a", NUMBER + DATE, lifetime=True), Param("b", NUMBER + DATE, lifetime=True))
_STEPS_IN_EXCEL = "ROUND(ABS(ROUND({x},{guard}))/{step},9)"
_TO_STEP_IN_EXCEL = (
    f'(SIGN({{x}})*{{step}}*IF({{ties}}="up",INT({_STEPS_IN_EXCEL}+0.5),-INT(0.5-{_STEPS_IN_EXCEL})))'
)
_X = Param("x")
_PLACES = (_X, Param("places", default="0", places=True))

FUNCTIONS = (
    Function(
        "min",
        _EITHER,
        None,
        "The least of two or more numbers or dates.",
        "min(3, 1, 2) == 1",
        _extreme("min", np.minimum),
        variadic=True,
        neutral=LIFETIME,
        excel="MIN({a})",
    ),
    Function(
        "max",
        _EITHER,
        None,
        "The greatest of two or more numbers or dates.",
        "max(0, -5) == 0",
        _extreme("max", np.maximum),
        variadic=True,
        excel="MAX({a})",
    ),
    Function(
        "abs",
        (_X,),
        None,
        "x without its sign.",
        "abs(-2) == 2",
        Operation("abs", lambda _, x: np.abs(x), lambda _, __, n: n[0]),
        notation=between("|", "|"),
        excel="ABS({x})",
    ),
    Function(
        "exp",
        (_X,),
        Kind.NUMBER,
        "e to the power x.",
        "exp(0) == 1",
        Operation("exp", lambda _, x: np.exp(x), lambda r, _, n: r * (n[0] + 2 * FAINT)),
        excel="EXP({x})",
    ),
    Function(
        "ln",
        (_X,),
        Kind.NUMBER,
        "The natural logarithm.",
        "ln(exp(2)) == 2",
        Operation("ln", lambda _, x: np.log(x), lambda r, v, n: n[0] / v[0] + 2 * FAINT * np.abs(r)),
        excel="LN({x})",
    ),
    Function(
        "sqrt",
        (_X,),
        Kind.NUMBER,
        "The square root.",
        "sqrt(2.25) == 1.5",
        Operation("sqrt", lambda _, x: np.sqrt(x), lambda r, _, n: n[0] / (2 * r)),
        notation=radical,
        excel="SQRT({x})",
    ),
    Function(
        "round",
        _PLACES,
        None,
        "x to so many decimal places. A half goes away from zero, as in Excel.",
        "round(1.005, 2) == 1.01",
        _to_places("ties up"),
        excel="ROUND(ROUND({x},{guard}),{places})",
    ),
    Function(
        "round_up",
        _PLACES,
        None,
        "x to so many places, away from zero, like Excel's ROUNDUP.",
        "round_up(61.181, 2) == 61.19",
        _to_places("up"),
        excel="ROUNDUP(ROUND({x},{guard}),{places})",
    ),
    Function(
        "round_down",
        _PLACES,
        None,
        "x to so many places, towards zero, like Excel's ROUNDDOWN.",
        "round_down(4.35 * 100, 0) == 435",
        _to_places("down"),
        excel="ROUNDDOWN(ROUND({x},{guard}),{places})",
    ),
    Function(
        "round_to",
        (_X, Param("step"), Param("ties", TEXT, "'up'", words=("up", "down"))),
        None,
        "x to the nearest multiple of step. A tie goes 'up', away from zero, or 'down', towards it.",
        "round_to(3.625%, 0.25%, ties = 'down') == 3.5%",
        _to_step,
        excel=_TO_STEP_IN_EXCEL,
    ),
    Function(
        "floor",
        (_X,),
        None,
        "The greatest whole number not above x.",
        "floor(-1.5) == -2",
        _to_places("floor"),
        notation=between("⌊", "⌋"),
        excel="INT(ROUND({x},{guard}))",
    ),
    Function(
        "ceiling",
        (_X,),
        None,
        "The least whole number not below x.",
        "ceiling(-1.5) == -1",
        _to_places("ceiling"),
        notation=between("⌈", "⌉"),
        excel="(-INT(-ROUND({x},{guard})))",
    ),
    Function(
        "mod",
        (_X, Param("divisor")),
        None,
        "What is left of x after taking out whole divisors. It has the divisor's sign, like Excel's MOD.",
        "mod(27, 12) == 3",
        _remainder,
        excel="ROUND({x}-{divisor}*INT(ROUND({x}/{divisor},9)),9)",
    ),
    Function(
        "has_value",
        (Param("x", (Kind.NUMBER, Kind.TEXT, Kind.FLAG, Kind.DATE), lifetime=True),),
        Kind.FLAG,
        "Whether each [table] that x reads has a row for this policy. Those read within a total are not tested.",
        "has_value(1)",
        lambda site: availability(site.graph, site.arguments[0]),
    ),
    Function(
        "error",
        (Param("message", TEXT), Param("hint", TEXT, "''")),
        Kind.UNKNOWN,
        "Stops with this message, for a case that the spec must not answer.",
        "if 1 > 0 then true else error('No rate is known.', 'Give one.')",
        Operation("error", _refuse, heavy=True),
        notation=no_value,
        excel="NA()",
    ),
)
