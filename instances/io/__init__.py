"""Instances to and from files: readers, benchmark formats, writers, importing and roads."""
