"""Branch, cut and price over routes.

- The problem: `network`, `features`, and the rows in `rules` and `cuts`.
- `masters/` gives duals for the routes met so far, and `pricing/` new routes and a bound for them.
- A `node`: `simplex` or `proximal` raises its bound, each on the master of that name.
- The tree: `root`, `branching` and `tree`.
"""

from hybrid_lrp.instances.features import FORMAT_1

KEEPS = FORMAT_1
