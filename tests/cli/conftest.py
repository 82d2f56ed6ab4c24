import os
import subprocess
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[2] / "fuzz"))

# Far above what any refusal needs: these stop a run that would never end, and time nothing.
_CAPPED = """
import sys
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
except (ImportError, ValueError):
    pass
from rulesengine.cli.main import main
main()
"""


@pytest.fixture
def capped(tmp_path):
    """Run a command in its own process, with caps on memory and time."""

    def run(*arguments):
        threads = {"OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
        done = subprocess.run(
            [sys.executable, "-c", _CAPPED, *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | threads,
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )
        assert "Traceback" not in done.stderr
        return done

    return run
