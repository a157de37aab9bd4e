"""The scenario file, and the one place that joins network, traffic, paths and fleet."""
