"""Racing the published methods against each other."""
