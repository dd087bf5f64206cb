import pytest
from typer.testing import CliRunner

import hybrid_lrp as lrp
from hybrid_lrp.cli.app import build_app

OWN_METHODS = '''
import os, time
import hybrid_lrp as lrp

def serve_from(instance, row):
    """Everyone from one facility."""
    site, customers = instance.facilities.id[row], instance.customers
    flows = [lrp.Flow("delivery", site, c, d) for c, d in zip(customers.id, customers.demand)]
    return lrp.Plan(facilities=[site], flows=flows)

def near(instance, time_limit, seed):
    return serve_from(instance, 0)

def far(instance, time_limit, seed):
    return serve_from(instance, 1)

def by_seed(instance, time_limit, seed):
    return serve_from(instance, seed % 2)

def logged(instance, time_limit, seed):
    """Notes each start, and waits in the fourth seed for as long as the file `hold` is there."""
    here = os.path.dirname(__file__)
    with open(os.path.join(here, "starts.txt"), "a") as log:
        log.write(f"{seed} {os.getppid()}\\n")
    while seed == 3 and os.path.exists(os.path.join(here, "hold")):
        time.sleep(0.02)
    return by_seed(instance, time_limit, seed)

def relays_a_false_proof(instance, time_limit, seed):
    """Stands for a solver whose own plan refutes its bound."""
    from hybrid_lrp.instances.solver.run import unrefuted
    unrefuted([(1e6, "lp")], 100 + seed)
    return near(instance, time_limit, seed)

def raises(instance, time_limit, seed):
    raise ValueError("=no\\nluck")

def dies(instance, time_limit, seed):
    os._exit(3)

def hangs(instance, time_limit, seed):
    while True:
        time.sleep(0.02)
'''


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a user's methods in `own.py`."""
    (tmp_path / "own.py").write_text(OWN_METHODS)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def line():
    """Makes an instance in which `near` costs 10 × demand, and `far` 12 × demand."""

    def make(demand=10, name="line"):
        return lrp.from_tables(
            problem="two-stage",
            name=name,
            facilities={"id": ["F1", "F2"], "x": [10, 12], "y": [0, 0]},
            customers=[{"id": "C1", "x": 0, "y": 0, "demand": demand}],
        )

    return make


@pytest.fixture
def command(folder):
    return lambda text: CliRunner().invoke(build_app(), text.split())
