"""The rules that a plan can break. Their names are part of the output format."""

RULES = {
    # Every problem
    "unknown_id": "Every id in the plan is in the table where it belongs.",
    "repeated_site": "An open site is listed once.",
    "site_status": "A site whose `status` is `open` is open, and one that is `closed` is not.",
    "min_facilities": "At least `min_facilities` facilities are open.",
    "max_facilities": "At most `max_facilities` facilities are open.",
    "max_sources": "At most `max_sources` sources are open.",
    "closed_site": "Only open sites send or receive.",
    "wrong_leg": "Routes, flows and vehicles keep to the legs that they have in this problem.",
    "missing_lane": "Every lane that the plan uses exists.",
    "max_service_distance": "No customer is further than this from a facility that serves it.",
    "facility_capacity": "A facility's load is within its `capacity`.",
    "source_capacity": "A source's load is within its `capacity`.",
    "must_be_served": "Only a customer with a `lost_sale_cost` is listed in `unserved`.",
    # Customers served whole
    "not_served": "Every customer is served, or listed in `unserved`.",
    "served_twice": "A customer is served, or listed in `unserved`, only once.",
    "not_supplied": "A facility is on a trunk route or, in `siting`, has a lane from a source.",
    # Routes
    "supplied_twice": "A facility is a stop of the trunk routes only once.",
    "host_on_route": "The host of an open facility is on no route.",
    "empty_route": "A route has at least one stop.",
    "vehicle_capacity": "A vehicle's load is within its `capacity`.",
    "vehicle_count": "A vehicle type drives at most `count` routes.",
    "max_distance": "A route, the return included, is within its vehicle's `max_distance`.",
    "max_duration": "A route's driving and stops are within its vehicle's `max_duration`.",
    "max_routes": "A site starts at most `max_routes` routes.",
    "reserve_capacity": "A source covers the capacities of the facilities that it supplies.",
    # Flows
    "invalid_amount": "The amount of a flow is a finite number, 0 or more.",
    "demand": "A customer receives exactly its demand.",
    "flow_balance": "A facility sends out what it receives.",
    # Products and days
    "unknown_day": "A flow's day lies between 1 and the last day of supply or demand.",
    "supply": "A source ships at most its `supply` of a product on a day.",
    "throughput": "At most `throughput` units of a product enter a facility on a day.",
    "min_inflow": "An open facility receives at least `min_inflow` from sources on each day.",
    "stock": "A facility sends out no more than its stock and that day's inflow.",
}
