"""The `hybrid-lrp` command: one file for each group of subcommands."""

import gc
import signal

from hybrid_lrp.cli.app import build_app


def main() -> None:
    gc.set_threshold(100_000)  # at Python's 700, collecting takes a tenth of loading and compiling
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:  # as schedulers and containers send it
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        build_app()(prog_name="hybrid-lrp")
    finally:
        gc.freeze()  # or Python spends tenths of a second at exit, collecting numba's objects
