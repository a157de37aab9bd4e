"""The default search: ruin and recreate with annealing, and set partitioning over the routes it meets."""
