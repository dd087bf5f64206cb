"""`sweep` and `pareto` resume from their hidden file. `test_runner` does the same for `bench`."""

import shutil

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.studies.running import runner
from tests.support import ROOT

RELEASE_1 = ROOT / "tests" / "studies" / "release_1"
EVERY_COLUMN = ROOT / "tests" / "compatibility" / "format_1" / "every_column"


class Jobs:
    """Counts the jobs that run, and presses Ctrl-C in place of the one after `most`."""

    count, most = 0, None


@pytest.fixture
def jobs(monkeypatch):
    counter, execute = Jobs(), runner.execute

    def counted(*arguments):
        if counter.count == counter.most:
            raise KeyboardInterrupt
        counter.count += 1
        return execute(*arguments)

    monkeypatch.setattr(runner, "execute", counted)
    return counter


def test_a_sweep_repeats_no_run_and_loses_none(folder, line, jobs):
    def sweep():
        vary = {"customers.demand": [10, 20, 30]}
        return lrp.sweep(line(), vary, "own.py:far", output="sweep.csv", jobs=1)

    jobs.most = 2
    assert sweep().interrupted
    with (folder / ".sweep.csv.unfinished").open("a") as file:
        file.write('\n{"id": "a line cut sh')
    jobs.most = None
    study = sweep()
    assert (jobs.count, [row["objective"] for row in study.rows]) == (3, [120, 240, 360])
    assert [result.audit.facility_loads["F2"] for result in study.results] == [10, 20, 30]
    assert study.notes == ["Resumed: 2 runs came from .sweep.csv.unfinished."]
    assert not (folder / ".sweep.csv.unfinished").exists()


@pytest.mark.parametrize("other", [{"method": "own.py:near"}, {"seed": 1}, {"time_limit": 5}])
def test_only_the_same_run_is_resumed(folder, line, jobs, other):
    options = {"vary": {"customers.demand": [10, 20]}, "method": "own.py:far", "jobs": 1}
    jobs.most = 1
    lrp.sweep(line(), output="sweep.csv", **options)
    jobs.most = None
    lrp.sweep(line(), output="sweep.csv", **options | other)
    assert jobs.count == 3


def test_a_resumed_front_is_the_same_front(folder, line, jobs):
    def pareto():
        instance = line().with_changes({"facilities.F1.handling_cost": 1})
        return lrp.pareto(instance, "delivery,handling", 3, time_limit=600, output="f.csv", jobs=1)

    whole, needed = pareto(), jobs.count
    jobs.count, jobs.most = 0, 2
    assert len(pareto().rows) < len(whole.rows)
    jobs.most = None
    assert (pareto().rows, jobs.count) == (whole.rows, needed)


def test_what_release_1_saved_is_resumed(folder, jobs):
    """A run's id hashes every field of its instance and options, so a new one could change it."""
    shutil.copy(RELEASE_1 / "runs.csv", folder)
    shutil.copy(RELEASE_1 / "sweep.jsonl", folder / ".sweep.csv.unfinished")
    files = [EVERY_COLUMN / f"{problem}.json" for problem in PROBLEMS]
    study = lrp.bench(files, "exact", time_limit=600, output="runs.csv", jobs=1)
    assert study.notes == ["Resumed: 5 of 5 runs came from runs.csv."]
    vary, instance = {"facilities.opening_cost": [5]}, lrp.read(EVERY_COLUMN / "two-stage.json")
    study = lrp.sweep(instance, vary, "exact", time_limit=600, output="sweep.csv", jobs=1)
    assert (study.results[0].status, jobs.count) == ("optimal", 0)
