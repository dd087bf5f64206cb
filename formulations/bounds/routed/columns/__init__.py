"""Branch, cut and price over routes.

- The problem: `network`, `features`, and the rows in `rules` and `cuts`.
- Pricing: `pricing` joins `trunk` and `delivery`, whose searches `graphs` sets up.
- A node: `simplex` or `proximal` raises its bound, each on a master of its own kind.
- The tree: `root`, `branching` and `tree`.
"""
