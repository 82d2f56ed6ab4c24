"""The folder in which output is made: cleared after a kill, and never while its run lives."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rulesengine.policy_files.write.staging import Staging

HELD = (
    "import sys, pathlib; from rulesengine.policy_files.write.staging import Staging\n"
    "held = Staging(pathlib.Path(sys.argv[1])); (held.folder / 'part').touch(); print(held.folder, flush=True); input()"
)


def test_the_next_run_clears_what_a_killed_run_left_but_not_a_live_one(rate, saved, tmp_path):
    policies = saved("issue_age,sex,face\n35,male,1000\n")
    command = [sys.executable, "-c", HELD, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        folder = Path(other.stdout.readline().strip())
        assert rate(policies).code == 0
        assert (folder / "part").exists()
        other.kill()
    assert folder.exists()
    assert rate(policies).code == 0
    assert not list(tmp_path.glob(".unfinished-*"))


@pytest.mark.parametrize("lock", [None, b"another-machine\n"])
def test_a_folder_whose_run_cannot_be_seen_is_kept_for_a_day(tmp_path, lock):
    theirs, users = tmp_path / ".unfinished-abcd1234", tmp_path / ".unfinished-business-plan"
    for folder in (theirs, users):
        folder.mkdir()
        (folder / ("lock" if lock else "part")).write_bytes(lock or b"")
    Staging(tmp_path).remove()
    assert theirs.exists()
    for path in tmp_path.rglob("*"):
        os.utime(path, (time.time() - 90_000,) * 2)
    Staging(tmp_path).remove()
    assert list(tmp_path.iterdir()) == [users]


def test_on_windows_it_inherits_its_permissions_and_is_refused_at_once(tmp_path, monkeypatch):
    """There, the mode 0o700 makes a folder that only its owner can read."""
    modes = []

    def denied(path, mode):
        modes.append(mode)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch, pytest.raises(PermissionError):
        patch.setattr(sys, "platform", "win32")
        patch.setattr(os, "mkdir", denied)
        Staging(tmp_path)
    assert modes == [0o777]
