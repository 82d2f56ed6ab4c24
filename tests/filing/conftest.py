import html
import re

import pytest

SMALL = """
title = "Small"
documents = {documents}

[input]
issue_age = {{ type = "integer", min = 30, max = 40 }}
face = {{ type = "money", min = 10_000, max = 1_000_000 }}

[parameter]
floor = 1

[band.discount]
on = "face"
rows = [{{ from = 0, value = 0 }}, {{ from = 50_000, value = 0.5 }}, {{ above = 250_000, value = 1 }}]

[rule]
rate = "round(issue_age / 3, 2) - discount"
premium = "round(face / 1000 * rate, 2)"

[check.positive]
require = "rate >= floor"
"""


@pytest.fixture
def small(spec):
    """A product that builds quickly."""
    return lambda more="", documents=("rate-manual",): spec(SMALL.format(documents=list(documents)) + more)


@pytest.fixture
def words():
    """What a reader sees in a document, with its spacing evened out."""

    def words(path):
        if path.suffix == ".pdf":
            from pypdf import PdfReader

            text = " ".join(page.extract_text() for page in PdfReader(path).pages)
        else:
            text = html.unescape(
                re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", path.read_text(encoding="utf-8"))
            )
        return " ".join(text.split())

    return words
