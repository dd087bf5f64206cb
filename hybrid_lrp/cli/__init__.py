"""The `hybrid-lrp` command: one file for each subcommand."""


def main() -> None:
    from hybrid_lrp.cli.app import run_app

    run_app()
