"""Files to raw tables, and `read`, which makes an instance of them."""

from hybrid_lrp.instances.io.readers.dispatch import read

__all__ = ["read"]
