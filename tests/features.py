"""A feature that nothing has been taught, to see each solver refuse it or step aside.

    from tests.features import made_up_feature  # noqa: F401

    def test_something(made_up_feature):
        instance = made_up_feature(lrp.generate("siting"), only_tightens=True)

The feature exists in this process only, and until the test ends.
"""

import pytest

from hybrid_lrp.instances.columns import Feature, columns_of
from hybrid_lrp.instances.schema import Customers
from tests.strategies import build

NAME = "made-up"
REFUSAL = r"cannot keep customers\.name \(made-up\)"


@pytest.fixture
def made_up_feature(monkeypatch):
    """Ties the feature to `customers.name`, and gives a copy of an instance that fills that in."""

    def with_feature(instance, only_tightens):
        feature = Feature(NAME, "A rule that no solver knows", only_tightens)
        monkeypatch.setitem(vars(columns_of(Customers)["name"]), "feature", feature)  # it is frozen
        document = instance.to_dict()
        document["customers"][0]["name"] = "special"
        changed = build(document)
        assert NAME in changed.features
        return changed

    return with_feature
