"""The scenario: its fields, editing them, and checking them against a network."""
