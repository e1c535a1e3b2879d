"""Real processes and a real Dask scheduler, all on this machine's loopback address."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest

from netrel.model.problems import CaseError
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map, threaded_map, using_workers
from tests.brute_force import grid
from tests.support import netrel_command, write_case
from tests.worker_jobs import (
    die_in_a_worker,
    is_imported,
    meet_a_worker,
    note_until_heard,
    refuse_odd,
    threads_in_a_worker,
)

NETREL = [sys.executable, "-m", "netrel"]


def busy_case(folder, size=12, scenarios=10, options="tolerance: 1e-12"):
    rows = "\n".join(",".join(link.ends) for link in grid(size, 0).links.values())
    changes = ", ".join(
        f"s{n}: {{topology: {{defaults: {{link: {{availability: 0.98{n}}}}}}}}}" for n in range(scenarios)
    )
    text = f"""
        netrel: 1
        topology: {{file: grid.csv, defaults: {{link: {{availability: 0.99}}}}}}
        analyses:
          swept: {{evaluator: connectivity, terminals: all, explain: false, {options}}}
          drawn: {{evaluator: connectivity, terminals: [0_0], any_of: [0_1], explain: false, method: sample, effort: 0.001}}
        scenarios: {{{changes}}}
        """
    return write_case(folder, text, **{"grid.csv": f"source,target\n{rows}\n"})


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_work_is_shared_with_another_process_and_keeps_its_order(tmp_path):
    with using_workers(2):
        outcomes = parallel_map(partial(meet_a_worker, os.getpid(), tmp_path / "met"), range(20))
    assert [item for item, _ in outcomes] == list(range(20))
    assert len({process for _, process in outcomes}) == 2


def test_workers_import_the_modules_that_the_caller_names(tmp_path):
    with using_workers(2, preload=["colorsys"]):
        outcomes = parallel_map(partial(is_imported, os.getpid(), tmp_path / "met", "colorsys"), range(20))
    assert {imported for process, imported in outcomes if process != os.getpid()} == {True}


def test_quick_work_starts_no_process():
    before = psutil.Process().children()
    with using_workers(None):
        assert parallel_map(abs, [-1, -2, -3]) == [1, 2, 3]
        assert psutil.Process().children() == before


def test_the_work_of_a_process_that_dies_is_done_again(tmp_path):
    with using_workers(2):
        assert parallel_map(partial(die_in_a_worker, os.getpid(), tmp_path / "died"), range(20)) == list(
            range(20)
        )
    assert (tmp_path / "died").exists()


@pytest.mark.parametrize("spread", [parallel_map, threaded_map])
def test_the_first_error_is_the_one_raised(spread):
    with using_workers(2), pytest.raises(ValueError, match=r"^1$"):
        spread(refuse_odd, range(10))


def test_threads_share_work_in_order_with_no_process_and_no_more_than_the_jobs():
    together = threading.Barrier(3, timeout=60)

    def meet(item):
        together.wait()
        return item, threading.get_ident()

    before = psutil.Process().children()
    with using_workers(3):
        outcomes = threaded_map(meet, range(12))
        assert psutil.Process().children() == before
    assert [item for item, _ in outcomes] == list(range(12))
    assert len({thread for _, thread in outcomes}) == 3


def test_no_thread_starts_without_a_core_to_spare(monkeypatch):
    def slowly(_):
        time.sleep(0.01)
        return threading.get_ident()

    assert set(threaded_map(slowly, range(10))) == {threading.get_ident()}
    monkeypatch.setattr("netrel.runtime.pools.CoreShares.each", 1)
    with using_workers(2):
        assert set(threaded_map(slowly, range(10))) == {threading.get_ident()}


def test_a_worker_s_threads_take_over_the_core_of_a_parent_that_waits(tmp_path):
    with using_workers(2):
        outcomes = parallel_map(partial(threads_in_a_worker, os.getpid(), tmp_path / "met"), range(2))
    assert outcomes == [0, 2]


def test_a_parent_that_waits_shows_its_worker_s_progress(tmp_path):
    heard = tmp_path / "heard"

    def show(note):
        if "gap" in note:
            heard.write_text(note)

    with progress.listening(show), using_workers(2):
        parallel_map(partial(note_until_heard, os.getpid(), tmp_path / "met", heard), range(2))
    assert heard.read_text() == "finished 1 of 2 parts; gap 0.25"


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    case = busy_case(tmp_path_factory.mktemp("case", numbered=False), size=10, scenarios=5)
    return case, netrel_command("run", case, "--json", "--jobs", 1).stdout_bytes


def test_the_result_has_the_same_bytes_with_any_number_of_processes(alone):
    case, expected = alone
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    run = subprocess.run(
        [*NETREL, "run", case.name, "--json", "--jobs", "3"],
        cwd=case.parent,
        env=environment,
        capture_output=True,
    )
    assert run.stdout == expected


def test_a_cluster_gives_the_same_bytes_without_the_files_and_with_a_worker_killed(alone, tmp_path):
    from distributed import Client

    case, expected = alone
    (tmp_path / "case").mkdir()
    for file in case.parent.iterdir():
        (tmp_path / "case" / file.name).write_bytes(file.read_bytes())
    address_file = tmp_path / "scheduler.json"
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        address_file,
    ]
    start = partial(subprocess.Popen, cwd=tmp_path, stderr=subprocess.DEVNULL)
    processes = [start([sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", "0", *local])]
    try:
        for name in "ab":
            options = ["--name", name, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
            processes.append(start([sys.executable, "-m", "distributed.cli.dask_worker", *options, *local]))
        with Client(scheduler_file=str(address_file), timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            victim = next(
                key for key, worker in client.scheduler_info()["workers"].items() if worker["name"] == "a"
            )
            address = json.loads(address_file.read_text())["address"]
            run = start(
                [*NETREL, "run", "case/case.yaml", "--json", "--scheduler", address], stdout=subprocess.PIPE
            )
            processes.append(run)
            wait_until(lambda: any(key.startswith("_each") for key in client.processing().get(victim, ())))
            for file in (tmp_path / "case").iterdir():
                file.unlink()
            processes[1].kill()
            assert run.communicate(timeout=120)[0] == expected
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def small_cluster():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:
        yield cluster


def remove_workers(cluster):
    cluster.scale(0)
    wait_until(lambda: not cluster.scheduler.workers)


@pytest.mark.parametrize("items", [1, 50], ids=["all submitted", "some still waiting"])
def test_a_cluster_that_loses_its_last_worker_is_a_clear_error(small_cluster, monkeypatch, items):
    error = pytest.raises(CaseError, match=r"lost its last worker.*leave out --scheduler")
    with error, using_workers(None, small_cluster.scheduler_address):
        assert parallel_map(abs, [-1]) == [1]
        monkeypatch.setattr("netrel.runtime.pools.WORKER_SECONDS", 0.5)
        remove_workers(small_cluster)
        parallel_map(abs, range(items))


def test_a_worker_that_joins_in_time_finishes_the_work(small_cluster):
    def add_a_worker():
        wait_until(lambda: small_cluster.scheduler.tasks)
        time.sleep(1.5)  # so that the empty cluster is noticed
        small_cluster.scale(1)

    with using_workers(None, small_cluster.scheduler_address), ThreadPoolExecutor(1) as thread:
        remove_workers(small_cluster)
        thread.submit(add_a_worker)
        assert parallel_map(abs, [-1, -2, -3]) == [1, 2, 3]


def test_a_scheduler_that_cannot_be_reached_is_a_clear_error(alone, monkeypatch):
    monkeypatch.setattr("netrel.runtime.pools.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and never listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = netrel_command("run", alone[0], "--scheduler", address)
    assert result.exit_code == 2
    assert f"{address} cannot be reached" in result.stderr


def test_long_work_shows_progress_and_ctrl_c_stops_it_with_its_workers(tmp_path):
    case = busy_case(tmp_path, size=24, options="tolerance: 0, effort: 100")
    log = Path(tmp_path / "errors")
    with log.open("w") as errors:
        run = subprocess.Popen(
            [*NETREL, "run", case, "--jobs", "2"],
            stderr=errors,
            start_new_session=True,
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.default_int_handler),
        )
    try:
        wait_until(lambda: "working: swept: sweep at step" in log.read_text())
        workers = psutil.Process(run.pid).children()
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(timeout=30) == 130
    finally:
        run.kill()
    assert log.read_text().endswith("interrupted\n") and "Traceback" not in log.read_text()
    assert workers
    wait_until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
