"""Blood banks for 20 hospitals in Nakhon Ratchasima: Banthao 2014, Tables A.1 and A.2.

Four entries are garbled in our copy. Hospital 13's demand is read as 5, the row without a label as
hospital 9, and the distances 5-13 and 13-14 as 75 and 22, which their reverses give.
"""

from typing import Any

import numpy as np

from hybrid_lrp.instances.arrays import Floats

CAPACITY = (70, 50, 70, 50, 70, 50, 70, 70, 50, 70, 70, 70, 50, 100, 100, 100, 100, 70, 70, 70)
DEMAND = (53, 5, 6, 10, 17, 14, 40, 30, 14, 42, 21, 10, 5, 43, 8, 9, 89, 7, 6, 26)
EMERGENCIES = (5, 7, 2, 4, 2, 6, 7, 1, 4, 3, 6, 0, 0, 8, 1, 7, 1, 2, 2, 1)
# Baht, by the capacity of the bank.
OPERATING_COST = {50: 1923, 70: 2115, 100: 2885}
# From each of hospitals 2 to 20 to those before it. A dash is a pair that is missing both ways.
DISTANCES = """\
  3
  6   3
 89  93 119
128 123 122  61
156 153 151  91  30
 83  82  81  42  45  73
 95  93  94  61  29  58  17
120 117 114  82  47  48  39  24
 45  44  41  83  85 111  41  56   -
 62  57  53  74  75 104  32  46  69  13
 73  74  68  69  66  95  28  39  60  28  20
 77  75  72  78  75 104  35  48   -   -  25   5
 92  87  83  71  60 132  30  33  54  43  32  16  22
 88  85  83  73  66 133  29  39  60  42  30  14  20   3
 91  88  85  76  61 141  32   -   -  44   -  17  22   4   3
 92  89  86  77  60 131  33  33   -   -   -  18   -   4   4   3
 89  86  83  74  61 133  30  34  55  43  31  15  21   2   2   2   1
 92  88  86  77  58 130  33  32  52  45  34  17  23   3   4   4   3   3
144 143 140 113  83  94  72  56  40 100  76  72  77  44  46  55  42  45  42
"""


def document() -> dict[str, Any]:
    ids = np.array([str(number) for number in range(1, len(DEMAND) + 1)], dtype=object)
    start, end = np.triu_indices(len(ids), 1)
    return {
        "settings": {"problem": "location-routing", "name": "Blood banks in Nakhon Ratchasima"},
        "facilities": {
            "id": ids,
            "host": ids,
            "capacity": CAPACITY,
            "opening_cost": [OPERATING_COST[capacity] for capacity in CAPACITY],
        },
        "customers": {"id": ids, "demand": DEMAND, "emergencies": EMERGENCIES},
        "distances": {"from": ids[start], "to": ids[end], "distance": _distances()[start, end]},
    }


def _distances() -> Floats:
    """The published distances as they are, and shortest paths for the missing ones."""
    published = np.zeros((len(DEMAND), len(DEMAND)))
    for row, line in enumerate(DISTANCES.splitlines(), 1):
        published[row, :row] = [np.inf if cell == "-" else float(cell) for cell in line.split()]
    shortest = published = published + published.T
    for via in range(len(published)):
        shortest = np.minimum(shortest, shortest[:, [via]] + shortest[via])
    return np.where(np.isinf(published), shortest, published)
