"""The `hybrid-lrp` command: one file for each subcommand."""

import gc


def main() -> None:
    from hybrid_lrp.cli.app import run_app

    try:
        run_app()
    finally:
        gc.freeze()  # or Python spends tenths of a second at exit, collecting numba's objects
