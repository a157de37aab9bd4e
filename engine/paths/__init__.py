"""Driving a path, and finding the shortest, the fastest and the greenest."""
