"""The process behind `processes.call_in_worker`: pickled calls come in, pickled replies go out."""

import gc
import importlib
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import Any, BinaryIO

from hybrid_lrp.instances.solver.run import Run


def _listen(pipe: BinaryIO, calls: "queue.SimpleQueue[Any]") -> None:
    """Queue calls and pass on plans and stops. The pipe closes however the parent ends."""
    run = Run()
    try:
        while True:
            kind, *content = pickle.load(pipe)
            if kind == "load":
                calls.put(content)
            elif kind == "call":
                run = Run(**content[0])
                calls.put(run)
            elif kind == "found":
                run.found(*content)
            else:
                run.stop()
    except (EOFError, pickle.UnpicklingError):
        pass
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def serve() -> None:
    # The pipes move off the standard streams. A stray print must not garble a reply; and on
    # Windows a thread that waits on standard input keeps libraries such as OpenBLAS from loading.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):
        os.dup2(nowhere, standard)
    # These may go to every process of a console or a job. The caller decides what to save first.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    lock = threading.Lock()

    def reply(kind: str, content: Any) -> None:
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with lock:
            try:
                replies.write(message)
                replies.flush()
            except OSError:
                os._exit(0)

    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        function, arguments, modules = calls.get()
        try:
            for name in modules:
                importlib.import_module(name)
            reply("loaded", None)
            run = calls.get()
            reply("returned", function(*arguments, run, lambda news: reply("report", news)))
        except MemoryError:
            os._exit(1)
        except Exception as error:
            error.add_note(traceback.format_exc())
            reply("raised", error)


if __name__ == "__main__":
    gc.set_threshold(100_000)  # as in the command
    serve()
