"""The process behind `processes.call_in_worker`: pickled calls come in, pickled replies go out."""

import os
import pickle
import queue
import sys
import threading
import time
import traceback
from typing import Any

from hybrid_lrp.instances.solver.run import Run


def _listen(calls: "queue.SimpleQueue[Any]") -> None:
    """Queue calls and pass on plans and stops. The pipe closes however the parent ends."""
    run = Run()
    try:
        while True:
            kind, *content = pickle.load(sys.stdin.buffer)
            if kind == "call":
                function, arguments, deadline, limits = content
                run = Run(time_limit=deadline - time.time(), **limits)
                calls.put((function, arguments, run))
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
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a stray print must not garble a reply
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
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        function, arguments, run = calls.get()
        try:
            reply("returned", function(*arguments, run, lambda news: reply("report", news)))
        except MemoryError:
            os._exit(1)
        except Exception as error:
            error.add_note(traceback.format_exc())
            reply("raised", error)


if __name__ == "__main__":
    serve()
