"""The one step that turns any reader's roads into a Network, and reports what it assumed and left out."""
