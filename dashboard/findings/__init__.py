"""What a scenario shows, as words, figures, scenes and charts. The views and the report both draw these."""
