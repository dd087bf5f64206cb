import os

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    # Users get warnings. Here they are errors, in the processes that tests start too.
    errors = ["error:a false proof", "error:a faulty plan"]
    for error in errors:
        config.addinivalue_line("filterwarnings", error)
    os.environ["PYTHONWARNINGS"] = ",".join(errors)
    # Many tests leave out the demands or the lanes that they have no use for.
    config.addinivalue_line("filterwarnings", "ignore:.*(no customer has a demand|has no row for)")
