"""The `hybrid-lrp` command: one file for each group of subcommands."""

import gc

from hybrid_lrp.cli.app import build_app


def main() -> None:
    try:
        build_app()(prog_name="hybrid-lrp")
    finally:
        gc.freeze()  # or Python spends tenths of a second at exit, collecting numba's objects
