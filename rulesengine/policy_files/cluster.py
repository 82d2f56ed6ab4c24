"""The parts of a run, spread over Dask. Each worker does for its part just what one process would."""

import logging
import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rulesengine.diagnostics import Diagnostic, Place, RulesEngineError, gathered_warnings, refusal, warn
from rulesengine.policy_files.parts import Part
from rulesengine.policy_files.read.bulk_numbers import Unsettled
from rulesengine.policy_files.read.source import Progress
from rulesengine.policy_files.run import Outcome, Work
from rulesengine.policy_files.spec_bundle import Shipment

_LOOPBACK = "127.0.0.1"
_PATIENCE = 30  # seconds, to reach the scheduler and to see a worker
_GLANCE = 1  # seconds between looks at the workers


def _on_worker(
    part: Part, work: Work[Outcome], shipment: Shipment
) -> tuple[Outcome | RulesEngineError | Unsettled, list[Diagnostic]]:
    with gathered_warnings() as warnings:
        outcome = _outcome(part, work, shipment)
    # Each part has its own copy of the spec's files, in a folder that means nothing to the user.
    return outcome, [
        replace(each, place=each.place and replace(each.place, file=Path(each.place.file).name))
        for each in warnings
    ]


def _outcome(part: Part, work: Work[Outcome], shipment: Shipment) -> Outcome | RulesEngineError | Unsettled:
    """Bad input is returned, since Dask would log it as a crash."""
    try:
        for path in (part.path, *(each.folder for each in (part.out, part.rejects) if each)):
            if not path.exists():
                hint = "Keep the policies and the output where every worker has them at the same path."
                raise refusal("cluster", "A worker cannot see this.", Place(str(path)), hint)
        with shipment.unpacked() as calculation:
            return work(calculation, part, lambda done: None)
    except (RulesEngineError, Unsettled) as error:
        return error


@dataclass(frozen=True)
class Cluster:
    client: Any
    shipment: Shipment

    def each(self, work: Work[Outcome], parts: Sequence[Part], progress: Progress) -> list[Outcome]:
        from distributed import KilledWorker

        parts = [replace(part, path=part.path.absolute()) for part in parts]
        futures = self.client.map(_on_worker, parts, work=work, shipment=self.shipment, pure=False)
        outcomes: list[Outcome] = []
        try:
            for part, future in zip(parts, futures, strict=True):
                try:
                    outcome, warnings = self._result(future)
                except KilledWorker:
                    hint = "Give the workers more memory, or make the parts smaller."
                    raise refusal(
                        "cluster", "Workers keep dying on this part.", Place(str(part.path)), hint
                    ) from None
                for warning in warnings:
                    warn(warning)
                if isinstance(outcome, RulesEngineError | Unsettled):
                    raise outcome
                outcomes.append(outcome)
                progress(len(outcomes) / len(parts))
        except (CancelledError, ModuleNotFoundError) as error:
            hint = (
                "See that the scheduler is running, and that it and the workers have rulesengine installed."
            )
            raise refusal("cluster", f"The cluster gave up: {error}", hint=hint) from None
        finally:
            self.client.cancel(futures)
        return outcomes

    def _result(self, future: Any) -> Any:
        """Dask itself would wait for ever for a worker."""
        deserted: float | None = None  # when the last worker was found gone
        while True:
            try:
                return future.result(timeout=_PATIENCE if future.done() else _GLANCE)
            except TimeoutError:
                if future.status == "error":
                    return future.result()
            if self._has_workers():
                deserted = None
            elif deserted is None:
                deserted = time.monotonic()
                warn(
                    Diagnostic(
                        "cluster", f"No worker is left. Waiting {_PATIENCE:g} seconds for one to join."
                    )
                )
            elif time.monotonic() - deserted > _PATIENCE:
                hint = "See the workers' logs for why they died, start them again, and repeat the run."
                raise refusal(
                    "cluster", "The cluster has no workers left, so nothing was written.", hint=hint
                )

    def _has_workers(self) -> bool:
        try:
            return bool(self.client.nthreads())
        except OSError:  # the scheduler has gone too
            return False


@contextmanager
def connected(address: str, shipment: Shipment, parts: int) -> Iterator[Cluster]:
    """`address` is a scheduler's, or "local" for a cluster that lasts as long as this."""
    try:
        import distributed
    except ImportError:
        hint = 'Install it with: pip install "life-rulesengine[cluster]"'
        raise refusal("missing-extra", "--cluster needs Dask, which is not installed.", hint=hint) from None
    with ExitStack() as stack:
        scheduler = (
            stack.enter_context(local_cluster(min(os.cpu_count() or 1, parts)))
            if address == "local"
            else address
        )
        try:
            client = distributed.Client(scheduler, timeout=_PATIENCE, set_as_default=False)  # type: ignore[no-untyped-call]
            stack.enter_context(client)
            client.wait_for_workers(1, timeout=_PATIENCE)
        except (OSError, ValueError) as error:
            hint = "Give the address of a Dask scheduler that has workers, as in tcp://HOST:8786, or 'local'."
            raise refusal("cluster", f"Cannot use the cluster at {address}: {error}", hint=hint) from None
        yield Cluster(client, shipment)


def local_cluster(workers: int) -> Any:
    """It listens on this machine only, and has no dashboard."""
    from distributed import LocalCluster

    return LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
        silence_logs=logging.CRITICAL,
        env={"POLARS_MAX_THREADS": str(max(1, (os.cpu_count() or 1) // workers))},
    )
