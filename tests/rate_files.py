"""Reading a rate file with no spec around it."""

from rulesengine.sheets import rate_table
from rulesengine.sheets.keys import Key
from rulesengine.sheets.request import Request


def read_rate_table(path, across=None, text=(), **settings):
    """The keys named in `text` are known to be text."""
    across = [across] if isinstance(across, str) else across or ()
    known = {name: Key(name, "text") for name in text}
    return rate_table.read_rate_table(path, Request(across=across, known=known, **settings))
