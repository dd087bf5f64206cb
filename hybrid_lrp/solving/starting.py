"""A given plan as the start of a run."""

from dataclasses import replace

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run


def starting_from(instance: Instance, plan: Plan, cost: float, run: Run) -> Run:
    """The run, with a plan that the checker has accepted as its start and its best so far."""
    if instance.problem == "multi-criteria":
        plan = _with_products_and_days(instance, plan)
    run.found(cost, plan)
    return replace(run, start=plan)


def _with_products_and_days(instance: Instance, plan: Plan) -> Plan:
    """The checker lets a plan leave out the only product or day, but solvers look both up."""
    flows = [
        replace(flow, product=flow.product or instance.products.id[0], day=int(flow.day or 1))
        for flow in plan.flows
    ]
    return replace(plan, flows=flows)
