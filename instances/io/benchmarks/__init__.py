"""The public benchmark formats. Their rounding is that which reproduces published solutions."""

from hybrid_lrp.instances.io.benchmarks.detection import LAYOUTS, read_benchmark

BENCHMARK_FORMATS = (*dict.fromkeys(layout.format for layout in LAYOUTS), "schneider")

__all__ = ["BENCHMARK_FORMATS", "read_benchmark"]
