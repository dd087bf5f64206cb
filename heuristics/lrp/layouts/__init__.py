"""Which sites to try: a quick search over *layouts*, on estimated delivery costs.

A layout is a set of open depots and, in `two-echelon`, the trunk routes that supply them.
"""
