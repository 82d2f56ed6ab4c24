"""The bulk readers and writers, held against the csv module, Decimal and the one-cell rules."""

import csv
import io
import math
from decimal import Decimal

import numpy as np
import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from rulesengine.diagnostics import RulesEngineError
from rulesengine.policy_files.read.bulk_numbers import number_evidence, read_numbers
from rulesengine.policy_files.read.csv_records import Parser
from rulesengine.policy_files.values import printed, to_15_digits
from rulesengine.sheets.spelling import settle

quick = settings(max_examples=150, deadline=None, derandomize=True)


def parsed(text, lines_in_block, separator=","):
    lines, parser = [f"{line}\n" for line in text.split("\n")[:-1]], Parser(separator, 3, 3, 1)
    starts = range(0, len(lines), lines_in_block)
    batches = [
        parser.batch("".join(lines[at : at + lines_in_block]).encode(), at == starts[-1]) for at in starts
    ]
    return [
        (line, [cell or "" for cell in row], line in batch.misshapen)
        for batch in batches
        for line, row in zip(batch.lines.tolist(), batch.frame.rows(), strict=True)
        if any((cell or "").strip() for cell in row)
    ]


@quick
@given(
    st.lists(
        st.lists(st.text('x^é ,;"\r\n\ufeff', max_size=4), min_size=3, max_size=3), min_size=1, max_size=6
    ),
    st.sampled_from(",;"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.integers(1, 8),
)
def test_what_the_csv_module_writes_is_read_back(rows, separator, quoting, lines_in_block):
    text, expected = io.StringIO(newline=""), []
    for row in rows:
        expected += [(text.getvalue().count("\n") + 1, row, False)] if "".join(row).strip() else []
        csv.writer(text, delimiter=separator, quoting=quoting).writerow(row)
    assert parsed(text.getvalue(), lines_in_block, separator) == expected


@quick
@given(st.text('a ,,"\r\n', max_size=30), st.integers(1, 3))
def test_malformed_text_reads_the_same_wherever_the_blocks_end(text, lines_in_block):
    assert parsed(text + "\n", lines_in_block) == parsed(text + "\n", 100)


typed = st.from_regex(
    r"[$(-]?[0-9]{1,3}([., ][0-9]{3}){0,5}([.,][0-9]{1,4})?(e[0-9]|[%)€-])?", fullmatch=True
)


@quick
@given(st.lists(typed | st.text("0129.,-+e$ ", max_size=4), min_size=1, max_size=5), st.sampled_from(",;"))
def test_a_column_in_bulk_reads_as_its_cells_do_one_by_one(texts, separator):
    def slowly(text):
        try:
            return float(one_by_one.number(text.strip()))
        except RulesEngineError:
            return math.nan

    (one_by_one,) = settle([map(str.strip, texts)], separator=separator)
    (in_bulk,) = settle([number_evidence(pl.Series(texts))], separator=separator)
    assert in_bulk.decimal.disputed == one_by_one.decimal.disputed
    assert in_bulk == one_by_one or in_bulk.decimal.disputed
    np.testing.assert_array_equal(read_numbers(pl.Series(texts), one_by_one, True), [*map(slowly, texts)])


def written(values, unit):
    return printed(pl.Series(to_15_digits(np.array(values))), unit).cast(pl.String).to_list()


@quick
@given(st.lists(st.integers(-(10**15) + 1, 10**15 - 1), min_size=1), st.booleans())
def test_cents_print_as_their_decimals_whatever_is_beside_them(cents, beside):
    values = [amount / 100 for amount in cents] + [1 / 3] * beside
    assert written(values, "money")[: len(cents)] == [f"{Decimal(amount).scaleb(-2):f}" for amount in cents]


def test_other_numbers_print_plainly():
    values = [0.1 + 0.2, -0.0, 1e-7, 1e15, 2 / 3, 20.0, math.inf]
    assert written(values, "") == [
        "0.3",
        "0",
        "0.0000001",
        "1000000000000000",
        "0.666666666666667",
        "20",
        "lifetime",
    ]
