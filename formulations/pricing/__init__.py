"""From prices on the original `variables` of a `network` to routes of negative reduced cost.

`trunk` tries every set of facilities. For `delivery`, `problems` sets up a `graph` over one of the
`areas` of customers, which the completion and label kernels then search.
"""
