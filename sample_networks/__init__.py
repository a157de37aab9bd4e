"""Bundled road networks and their example scenarios. README.md gives the credits."""
