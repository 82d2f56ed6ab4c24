"""Fuzz with atheris: python fuzz/run.py TARGET FOLDER [libFuzzer options].

FOLDER keeps the corpus from run to run. Each distinct crash is saved there, with its traceback, and the run goes on.
"""

import os
import sys
import traceback
import warnings
from contextlib import ExitStack
from pathlib import Path
from random import Random
from unittest.mock import patch

import atheris

with atheris.instrument_imports(include=["rulesengine"]):
    from mutation import WORDS, mutated
    from seeds import SEEDS, furnish
    from targets import SMALL_LIMITS, attempt

    # A late import would not be instrumented.
    import rulesengine.model.file_tables
    import rulesengine.policy_files.read.excel  # noqa: F401

OPTIONS = (
    "-max_total_time=600",
    "-rss_limit_mb=2000",
    "-timeout=30",
    "-max_len=8192",
    "-print_final_stats=1",
)


def prepare(folder: Path, seeds: list[bytes]) -> None:
    for name in ("corpus", "scratch"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS)
    (folder / "dictionary").write_text("".join(f'"{word}"\n' for word in escaped), encoding="ascii")
    furnish(folder / "scratch")


def main(target: str, where: str, *options: str) -> None:
    folder, seeds = Path(where).resolve(), SEEDS[target]()
    prepare(folder, seeds)
    os.chdir(folder / "scratch")
    warnings.simplefilter("error", RuntimeWarning)

    def test(data: bytes) -> None:
        try:
            attempt(target, data, folder / "scratch")
        except BaseException as error:  # a panic in Rust is no Exception
            frames = traceback.extract_tb(error.__traceback__)
            last = next((frame for frame in reversed(frames) if "rulesengine" in frame.filename), frames[-1])
            saved = folder / f"crash-{type(error).__name__}-{Path(last.filename).stem}-{last.name}"
            if not saved.exists() or len(data) < saved.stat().st_size:
                saved.write_bytes(data)
                saved.with_suffix(".txt").write_text(traceback.format_exc(), "utf-8", "backslashreplace")

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        random = Random(seed)
        return (
            bytes(atheris.Mutate(data, most))
            if random.random() < 0.3
            else mutated(data, seeds, random)[:most]
        )

    places = (f"-dict={folder / 'dictionary'}", f"-artifact_prefix={folder}/", str(folder / "corpus"))
    with ExitStack() as limits:
        for name, value in SMALL_LIMITS.items():
            limits.enter_context(patch(name, value))
        atheris.Setup([sys.argv[0], *OPTIONS, *options, *places], test, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
