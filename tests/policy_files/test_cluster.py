"""Folders of parts, in one process and on a real Dask cluster on loopback."""

import shutil
import socket
import sys
import threading
import time

import polars as pl
import psutil
import pytest

from rulesengine.engine.inputs.columns import read_policies
from rulesengine.engine.loading import load_program
from rulesengine.policy_files.cluster import Cluster, local_cluster
from rulesengine.policy_files.spec_bundle import Shipment

SPEC = """
[input]
issue_age = { type = "integer", min = 20, max = 22 }
face = { type = "money" }

[parameter]
fee = 0

[use.rates]
spec = "shared/rates.toml"

[rule]
cost = "face * death_rate(life(mortality_file('own.csv'), issue_age), 1)"
premium = { unit = "money", formula = "round(cost * rates.loading + fee, 2)" }
"""
RATES = (
    '[input]\nissue_age = { type = "integer" }\n[table.loading]\nby = ["issue_age"]\nfile = "loadings.csv"'
)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def product(spec, saved):
    """A spec with a used spec, a rate table and a mortality file."""
    saved("age,q\n20,0.001\n21,0.002\n22,0.004\n23,1\n", "product/own.csv")
    spec(RATES, "product/shared/rates.toml")
    saved("issue_age,value\n20,2\n21,3\n22,4\n", "product/shared/loadings.csv")
    return spec(SPEC, "product/product.toml")


@pytest.fixture
def parts(tmp_path):
    def save(count, size, ending="csv"):
        (folder := tmp_path / ending).mkdir()
        (folder / "_SUCCESS").touch()
        for part in range(count):
            numbers = pl.int_range(part * size, (part + 1) * size)
            frame = pl.select(policy=numbers, issue_age=numbers % 3 + 20, face=numbers * 1000)
            getattr(frame, f"write_{ending}")(folder / f"part-{part:02}.{ending}")
        return folder

    return save


def expected(count):
    return [f"{n * (2, 6, 16)[n % 3] + 5}.00" for n in range(count)]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_cluster_gives_what_one_process_gives(rate, product, parts, cluster, ending):
    folder, flags = parts(3, 50, ending), ("--set", "fee=5")
    alone = rate(folder, *flags, spec=product, out="alone.csv")
    spread = rate(folder, *flags, "--cluster", cluster.scheduler_address, spec=product)
    assert spread.column("premium") == expected(150)
    assert spread.path.read_bytes() == alone.path.read_bytes()


def test_a_worker_may_be_killed_midway(rate, product, parts, cluster, tmp_path):
    folder, killed = parts(12, 30_000), []
    workers = {nanny.worker_address: nanny.pid for nanny in cluster.workers.values()}

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not killed and time.monotonic() < deadline:
            if len(list(tmp_path.glob(".unfinished-*/*"))) >= 3:
                busy = [address for address, state in cluster.scheduler.workers.items() if state.processing]
                if busy:
                    psutil.Process(workers[busy[0]]).kill()
                    killed.append(busy[0])
            time.sleep(0.002)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    spread = rate(folder, "--set", "fee=5", "--cluster", cluster.scheduler_address, spec=product)
    killer.join()
    assert killed and killed[0] not in cluster.scheduler.workers
    assert spread.column("premium") == expected(360_000)
    assert (
        spread.path.read_bytes()
        == rate(folder, "--set", "fee=5", spec=product, out="alone.csv").path.read_bytes()
    )
    assert not list(tmp_path.glob(".unfinished-*"))


def test_the_last_worker_dies(rate, product, parts, monkeypatch, tmp_path):
    monkeypatch.setattr("rulesengine.policy_files.cluster._PATIENCE", 3)
    each = Cluster.each
    with local_cluster(1) as deserted:

        def without_workers(self, *arguments):
            deserted.sync(next(iter(deserted.workers.values())).close)
            return each(self, *arguments)

        monkeypatch.setattr(Cluster, "each", without_workers)
        done = rate(parts(2, 3), "--cluster", deserted.scheduler_address, spec=product)
    assert (done.code, done.path.exists(), list(tmp_path.glob(".unfinished-*"))) == (2, False, [])
    assert "warning [cluster]: No worker is left" in done.err and "has no workers left" in done.err


def test_a_workers_warning_reaches_the_user_once(rate, product, parts, cluster, saved):
    saved("age,figure\n20,0.001\n21,0.002\n22,0.004\n", "product/own.csv")
    done = rate(parts(3, 3), "--cluster", cluster.scheduler_address, spec=product)
    assert (done.code, done.err.count("own.csv:1:5: warning [table-heading]")) == (0, 1), done.err


def test_one_part_settles_the_spelling_of_another_and_bad_rows_are_the_same(
    rate, product, saved, cluster, tmp_path
):
    saved("issue_age;face\n20;5.000\n", "parts/a.csv")
    folder = saved("issue_age;face\n20;2,5\n99;1\n", "parts/b.csv").parent
    flags = "--cluster", cluster.scheduler_address
    stopped = rate(folder, *flags, spec=product)
    assert (stopped.code, stopped.path.exists()) == (2, False)
    assert stopped.err == rate(folder, spec=product).err
    done = rate(folder, *flags, "--rejects", tmp_path / "bad.csv", spec=product)
    assert done.column("premium") == ["10.00", "0.01"]
    assert done.out.startswith("3 rows read: 2 written")


def test_a_local_cluster_listens_on_loopback_only(cluster):
    processes = (
        psutil.Process(),
        *(psutil.Process(nanny.pid) for nanny in cluster.workers.values() if nanny.pid),
    )
    listening = {
        each.laddr.ip
        for process in processes
        for each in process.net_connections()
        if each.status == "LISTEN"
    }
    assert listening == {"127.0.0.1"}


def test_cluster_local_writes_a_folder(rate, product, parts):
    done = rate(parts(2, 3, "parquet"), "--cluster", "local", spec=product, out="results")
    assert done.code == 0, done.err
    assert sorted(path.name for path in done.path.iterdir()) == ["part-00.parquet", "part-01.parquet"]
    assert pl.read_parquet(done.path / "part-01.parquet")["premium"].to_list() == [6, 24, 80]


def test_the_spec_travels_with_its_tables(product):
    shipment = Shipment.of(load_program(product), {})
    shutil.rmtree(product.parent)
    with shipment.unpacked() as calculation:
        policy = read_policies(calculation.program, {"issue_age": 21, "face": 1000})
        assert calculation.quote(policy, [calculation.program.item("premium")]) == [6]


def test_without_dask_the_extra_is_named(rate, product, parts, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = rate(parts(1, 1), "--cluster", "local", spec=product)
    assert (done.code, "life-rulesengine[cluster]" in done.err) == (2, True)


def test_folders_that_would_lose_or_mix_policies_are_refused(rate, product, parts, saved):
    folder = parts(1, 1)
    assert "folder of policies" in rate(folder, spec=product, out="csv/out.csv").err
    saved("", "results/old.csv")
    assert "'old.csv' is there already" in rate(folder, spec=product, out="results").err
    saved("face,issue_age\n1,20\n", "csv/turned.csv")
    assert "parts-differ" in rate(folder, spec=product).err
    saved("", "csv/more.txt")
    assert "more.txt" in rate(folder, spec=product).err


def test_a_scheduler_that_does_not_answer(rate, product, parts, monkeypatch):
    monkeypatch.setattr("rulesengine.policy_files.cluster._PATIENCE", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = rate(parts(1, 1), "--cluster", f"127.0.0.1:{silent.getsockname()[1]}", spec=product)
    assert (done.code, "Cannot use the cluster" in done.err) == (2, True)
