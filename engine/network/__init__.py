"""Road networks: their arrays, readers and snapping."""
