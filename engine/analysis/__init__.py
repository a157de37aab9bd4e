"""Questions asked of a scenario: its trip, its fleet, and the verdict on two results."""
