"""Instances to files, and the safe ways of writing that results use too."""

from hybrid_lrp.instances.io.writers.dispatch import write_instance

__all__ = ["write_instance"]
