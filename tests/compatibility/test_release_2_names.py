"""The names that the second release adds. Add to this file, but change nothing in it."""

from typer.main import get_command

import hybrid_lrp as lrp
from hybrid_lrp.cli.app import build_app


def test_an_instance_names_its_features():
    instance = lrp.from_tables(
        problem="location-routing",
        max_facilities=1,
        facilities=[{"id": "Depot", "x": 0, "y": 0}],
        customers=[{"id": "Shop", "x": 1, "y": 0, "demand": 2, "emergencies": 1}],
        vehicles=[{"id": "van", "max_duration": 8}],
    )
    assert instance.features == {"emergencies", "max-duration", "site-counts"}


def test_warm_up_keeps_its_flags():
    options = get_command(build_app()).commands["warm-up"].params
    assert {"--problem", "--workers"} <= {flag for option in options for flag in option.opts}
