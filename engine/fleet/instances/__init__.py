"""Benchmark files, each read into the same problem type as a road scenario."""
