"""Jobs on a Dask cluster. Each still gets a process of its own there, so it cannot harm a worker.

The scheduler hands the jobs of a lost worker to another.
"""

import contextlib
import itertools
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.studies.running.jobs import Failure, Job, JobReply, Outcomes, execute

CONNECT_SECONDS = 10
WAIT_FOR_WORKER_SECONDS = 120


def run_on_cluster(jobs: Sequence[Job], scheduler: Any) -> Outcomes:
    with _connected(scheduler) as client:
        from distributed import as_completed

        waiting = enumerate(jobs)
        positions: dict[Any, int] = {}
        finishing = as_completed(loop=client.loop)

        def top_up() -> None:
            # Each job carries its instance, so only a few wait at the scheduler.
            room = 2 * max(1, sum(client.nthreads().values())) - len(positions)
            for position, job in itertools.islice(waiting, max(0, room)):
                key = f"hybrid-lrp-{uuid.uuid4().hex}"
                future = client.submit(execute, job.packed(), job.timeout, key=key)
                positions[future] = position
                finishing.add(future)

        try:
            top_up()
            for future in finishing:
                yield positions.pop(future), _reply(future)
                top_up()
        except (CancelledError, OSError) as error:
            raise InputError(
                f"the scheduler was lost ({error}); run the same study again to resume it"
            ) from None
        finally:
            for future in positions:
                future.release()


def _reply(future: Any) -> JobReply:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return JobReply(Failure("crashed", "each Dask worker that took it was lost"))


@contextlib.contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    try:
        client = Client(str(scheduler), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler {scheduler}: cannot be reached: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"scheduler {scheduler}: has no workers; start one with `dask worker {scheduler}`"
            ) from None
        yield client
