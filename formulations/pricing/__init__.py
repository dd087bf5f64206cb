"""From duals to cheap routes and a bound. `lagrangian` joins the two legs.

`trunk` tries every set of facilities. For `delivery`, `searches` sets up a `graph` over an area of
customers with loads in `levels`, which the completion and label kernels then search.
"""
