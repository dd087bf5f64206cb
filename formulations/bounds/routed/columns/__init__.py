"""Branch, cut and price over routes.

`network` and `features` describe the problem, `rules` and `cuts` write its rows, `delivery` and
`trunk` price its columns, `master` holds the LP, `generation` solves a node and `tree` branches.
"""
