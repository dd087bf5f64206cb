import contextlib
import csv
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.studies.configurations import configure
from hybrid_lrp.studies.running import solves
from hybrid_lrp.studies.running.jobs import Job, execute

KYIV_WITHOUT_LIMITS = "example:kyiv --set facilities.capacity=20000"
PATIENCE = 300


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def starts(folder):
    """The seed of each start of `logged`, and the process that owned its worker."""
    log = folder / "starts.txt"
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def saved(folder):
    with (folder / "runs.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def without_time(rows):
    return [row | {"seconds": None} for row in rows]


@contextlib.contextmanager
def process(*words):
    with subprocess.Popen([sys.executable, *words], stderr=subprocess.DEVNULL) as started:
        try:
            yield started
        finally:
            started.kill()


def test_a_failing_method_costs_only_its_row(folder, line, monkeypatch):
    # Only the method that hangs has a short limit, so a slow machine times no other out.
    monkeypatch.setattr(solves, "usual_timeout", lambda time_limit: time_limit)
    methods = [f"own.py:{name}" for name in ("raises", "dies", "hangs[time_limit=0.05]", "near")]
    rows = lrp.bench(line(), methods, time_limit=PATIENCE, jobs=1).rows
    assert [row["status"] for row in rows] == ["error", "crashed", "timeout", "optimal"]
    assert "ValueError: =no luck (own.py, line" in rows[0]["reason"]


def test_compiling_is_not_hanging():
    def compiles(begin):
        begin()
        with clock.compiling():
            time.sleep(1.1)  # past the timeout, two heartbeats and the time that a kill takes
        return "done"

    assert execute(Job(compiles, ()).packed(), timeout=0.3).outcome == "done"


def test_the_timeout_is_the_one_given_or_follows_the_time_limit(line):
    def timeout(given, time_limit):
        (config,) = configure("exact", ["two-stage"], time_limit=time_limit)
        return solves.solve_job(line(), config, config.options("two-stage"), 0, given, "").timeout

    assert (timeout(3, 10), timeout(None, 10)) == (3, 20)


def test_workers_are_reused(folder, line):
    def tells_its_process(instance, time_limit, seed):
        raise RuntimeError(os.getpid())

    rows = lrp.bench(line(), tells_its_process, 20, jobs=1).rows
    assert [row["status"] for row in rows] == ["error"] * 20
    assert len({row["reason"] for row in rows}) < 10  # earlier tests may leave some idle
    assert str(os.getpid()) not in rows[0]["reason"]


def test_a_script_needs_no_main_guard_and_may_use_a_thread(folder):
    (folder / "random.py").write_text("raise SystemExit('the working folder shadows nothing')")
    (folder / "scripts").mkdir()
    (folder / "scripts" / "study.py").write_text(
        "import threading, hybrid_lrp as lrp\n"
        "print('top')\n"
        "SITES = ['A', 'B', 'D']\n"
        "def mine(instance, time_limit, seed):\n"
        "    raise ValueError(SITES)\n"
        "def study():\n"
        "    print(lrp.bench('example:kyiv', mine, jobs=1).rows[0]['reason'])\n"
        "thread = threading.Thread(target=study)\n"
        "thread.start()\n"
        "thread.join()\n"
    )
    output = subprocess.check_output([sys.executable, "scripts/study.py"], text=True)
    assert output.startswith("top\nmine failed: ValueError: ['A', 'B', 'D']")
    assert output.count("top") == 1


def test_a_function_that_cannot_travel_is_refused(line):
    lock = threading.Lock()
    with pytest.raises(lrp.InputError, match="put it in a file"):
        lrp.bench(line(), lambda *_: lock)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_study_ended_half_way_resumes(command, folder, how):
    words = f"bench {KYIV_WITHOUT_LIMITS} --methods own.py:logged --seeds 6 --jobs 1 -o runs.csv"
    words += f" --timeout {PATIENCE}"
    (folder / "hold").touch()
    with process("-m", "hybrid_lrp", *words.split()) as study:
        wait_until(lambda: len(starts(folder)) == 4 and len(saved(folder)) == 3)
        study.send_signal(how)
        assert study.wait(PATIENCE) == (-how if how == signal.SIGKILL else 130)
    (folder / "hold").unlink()
    before = saved(folder)
    with (folder / "runs.csv").open("a") as file:
        file.write("examples,a row cut sh")
    assert "3 of 6 runs came from runs.csv" in command(words).output
    assert [seed for seed, _ in starts(folder)] == [0, 1, 2, 3, 3, 4, 5]
    assert [row["seed"] for row in saved(folder)] == list("012345")
    assert saved(folder)[:3] == before


def test_only_the_same_run_is_resumed_and_none_is_lost(folder, line):
    def runs(instance, **options):
        lrp.bench(instance, "own.py:logged", output="runs.csv", jobs=1, **options)
        return len(starts(folder)), len(saved(folder))

    assert runs(line()) == runs(line()) == (1, 1)
    assert runs(line(), time_limit=5) == (2, 2)
    assert runs(line(demand=11)) == (3, 3)
    with (folder / "own.py").open("a") as file:
        file.write("# improved\n")
    assert runs(line()) == (4, 4)


def test_another_file_is_not_overwritten(folder, line):
    (folder / "mine.csv").write_text("id,demand\nC1,5\n")
    with pytest.raises(lrp.InputError, match="not this study's"):
        lrp.bench(line(), "own.py:near", output="mine.csv")
    assert (folder / "mine.csv").read_text() == "id,demand\nC1,5\n"


def test_a_dask_study_survives_the_loss_of_a_worker(folder):
    distributed = pytest.importorskip("distributed")
    instance = lrp.generate("two-stage", customers=12, sources=0)
    instance = instance.with_changes({"facilities.capacity": 1000})

    def study(**where):
        methods = ["own.py:logged", "ga[population=6]"]
        return lrp.bench(instance, methods, 6, iterations=3, timeout=PATIENCE, **where)

    (folder / "hold").touch()
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with contextlib.ExitStack() as stack:
        thread = stack.enter_context(ThreadPoolExecutor(1))
        cluster = distributed.LocalCluster(
            n_workers=0, protocol="tcp://", scheduler_kwargs={"dashboard": False}, **loopback
        )
        address = stack.enter_context(cluster).scheduler_address
        flags = "--nthreads 1 --no-nanny --no-dashboard --host 127.0.0.1"
        flags += " --dashboard-address 127.0.0.1:0"
        start = ("-m", "dask", "worker", address, *flags.split())
        workers = {w.pid: w for w in [stack.enter_context(process(*start)) for _ in range(2)]}
        wait_until(lambda: len(cluster.scheduler.workers) == 2)
        running = thread.submit(study, scheduler=address, output="runs.csv")
        wait_until(lambda: 3 in dict(starts(folder)) or running.done())
        workers[dict(starts(folder))[3]].kill()
        wait_until(lambda: [seed for seed, _ in starts(folder)].count(3) == 2 or running.done())
        (folder / "hold").unlink()
        rows = running.result(PATIENCE).rows
    assert {owner for _, owner in starts(folder)} == set(workers)
    assert len({row["run_id"] for row in saved(folder)}) == len(saved(folder)) == 12
    assert without_time(rows) == without_time(study(jobs=1).rows)
    assert all(row["objective"] for row in rows)
