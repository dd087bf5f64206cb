"""The papers' own heuristics, a folder or a file for each.

The genetic algorithms share `ga_framework`, and those that make routes `route_decoding` too.
"""
