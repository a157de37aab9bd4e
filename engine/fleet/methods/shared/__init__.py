"""What the methods have in common: how one is described and run, and how it builds and changes routes."""
