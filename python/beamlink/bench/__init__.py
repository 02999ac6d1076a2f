"""Benchmarks against peers, each in its best fair form."""
