"""The parts of a tab's state that have a life of their own: its memory, its pins and its background work."""
