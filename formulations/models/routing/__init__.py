"""One routed leg as a Pyomo block, for deliveries and for the trunk alike."""
