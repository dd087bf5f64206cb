"""`ga` for two-stage: the priority-based algorithm of Serhieiev and Us (2023)."""
