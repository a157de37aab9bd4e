"""Many variations of one scenario, a row of figures for each."""
