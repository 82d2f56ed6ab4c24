"""A Parquet policy file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl

from rulesengine.diagnostics import Place, refusal
from rulesengine.policy_files.read.source import BATCH_ROWS, Batch, Source, numbered

_SLICE_ROWS = 4 * BATCH_ROWS


class ParquetSource(Source):
    unit = "row"

    def __init__(self, path: Path) -> None:
        self.file, self.notes = str(path), []
        with self._reading():
            self._scan = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
            self.headers = self._scan.collect_schema().names()
            self._size: int = self._scan.select(pl.len()).collect().item()

    def batches(self) -> Iterator[Batch]:
        for first in range(0, self._size or 1, _SLICE_ROWS):
            with self._reading():
                frame = numbered(self._scan.slice(first, _SLICE_ROWS).collect())
            for start in range(0, len(frame) or 1, BATCH_ROWS):
                piece = frame.slice(start, BATCH_ROWS)
                end = first + start + len(piece)
                yield Batch(piece, np.arange(first + start, end) + 1, end / self._size if self._size else 1)

    def without_footer(self, batch: Batch, choices: set[int]) -> Batch:
        return batch

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            message = f"The Parquet file cannot be read: {str(error).splitlines()[0]}"
            raise refusal("bad-parquet", message, Place(self.file), "Write or copy it again.") from None
