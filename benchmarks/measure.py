"""Timing calls and commands side by side, and the rows of the report."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

SPECS = Path(__file__).parent / "specs"
PYTHON = sys.executable
RULESENGINE = (PYTHON, "-m", "rulesengine")

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Row:
    """One comparison. `met` is None where there is no target."""

    job: str
    ours: str
    beside: str = ""
    result: str = ""
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Bench:
    folder: Path  # for the job's files; removed afterwards
    cpu: bool = False  # processor time instead of the clock, for a busy machine
    scale: float = 1
    rounds: int = 5

    def size(self, policies: int) -> int:
        return max(100, round(policies * self.scale))

    def now(self) -> float:
        return (
            time.process_time() + sum(psutil.Process().cpu_times()[2:4]) if self.cpu else time.perf_counter()
        )

    def race(
        self, calls: Mapping[str, Callable[[], Any]], rounds: int | None = None
    ) -> tuple[dict[str, float], dict[str, Any]]:
        """Each call's best time, and its answer. They take turns, so that a slow spell hits them all."""
        seconds, answers = dict.fromkeys(calls, float("inf")), {}
        for _ in range(min(rounds or self.rounds, self.rounds)):
            for name, call in calls.items():
                start = self.now()
                answers[name] = call()
                seconds[name] = min(seconds[name], self.now() - start)
        return seconds, answers

    def race_commands(self, commands: Mapping[str, Command], rounds: int | None = None) -> dict[str, float]:
        """The same for commands, each in a new process."""
        return self.race({name: _caller(command) for name, command in commands.items()}, rounds)[0]


def _caller(command: Command) -> Callable[[], str]:
    return lambda: output(command)


def output(command: Command) -> str:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode not in (0, 3):  # "not shown" is a finished check
        raise RuntimeError(
            f"{' '.join(map(str, command))} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}"
        )
    return done.stdout


def peak_megabytes(command: Command) -> float:
    """The most resident memory of a command and its children, sampled in a run that is not timed."""
    process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(True))))
        time.sleep(0.002)
    if process.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed.")
    return peak / 1e6


def insist_on_agreement(name: str, ours: Any, theirs: Any, within: float) -> None:
    """A peer may have worked only the first of the policies."""
    gap = np.abs(np.asarray(ours)[: len(theirs)] - np.asarray(theirs, np.float64)).max()
    if not gap <= within:
        raise RuntimeError(f"{name} and rulesengine differ by as much as {gap:g}.")


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 30 else f"{ratio:.1f}" if ratio >= 3 else f"{ratio:.2f}"


def faster(job: str, ours: float, peer: str, theirs: float, target: float | None = None) -> Row:
    """A row whose target is to be so many times as fast as the peer."""
    beside, result = f"{peer}: {duration(theirs)}", f"{times(theirs / ours)} times as fast"
    if target is None:
        return Row(job, duration(ours), beside, result)
    return Row(job, duration(ours), beside, result, f"{target:g} or more", theirs / ours >= target)


def within(job: str, ours: float, peer: str, theirs: float, target: float | None = None) -> Row:
    """A row whose target is to take at most so many times as long as the peer."""
    beside, result = f"{peer}: {duration(theirs)}", f"{times(ours / theirs)} times as long"
    if target is None:
        return Row(job, duration(ours), beside, result)
    return Row(job, duration(ours), beside, result, f"{target:g} or less", ours / theirs <= target)
