"""What clicks, tables and uploads do to a session. Plain functions, so they are tested without a browser."""
