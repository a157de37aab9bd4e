"""“How it works”: each kind of finding, worked out again in front of the reader with the scenario's own numbers."""
