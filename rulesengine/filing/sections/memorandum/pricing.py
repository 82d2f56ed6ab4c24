"""The company's pricing, which a filing that the public can download prints only on request."""

from rulesengine.engine import Program
from rulesengine.model.items import Item
from rulesengine.model.ordering import depth_first


def prints_pricing(program: Program) -> bool:
    return bool(program.file.document.filing and program.file.document.filing.pricing)


def pricing_terms(program: Program) -> set[Item]:
    terms = program.file.product.terms if program.file.product else {}
    return {program.item(name) for name, term in terms.items() if term.pricing}


def withheld(program: Program) -> set[Item]:
    """The pricing terms, and every item of the company's that the kind reads only through those, or not at all."""
    product, root = program.file.product, program.root
    if product is None or prints_pricing(program):
        return set()
    terms = pricing_terms(program)
    uses = (used for name, used in root.uses.items() if name in product.names)
    starts = [
        *program.inputs.values(),
        *(item for item in root.own_items() if item.name in product.names),
        *(item for used in uses for scope in used.family() for item in scope.own_items()),
    ]
    needed = depth_first(starts, lambda item: [] if item in terms else program.dependencies.reads(item))
    return {item for scope in root.family() for item in scope.own_items()}.difference(needed) | terms
