"""Time-dependent speeds: jams and the speed field they make."""
