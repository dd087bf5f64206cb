"""The papers' experiments, for any instance: `bench`, `tune`, `sweep` and `pareto`.

Each study turns its question into jobs, hands them to the one runner in `running`, and sums the
outcomes up in a `Study`.
"""
