"""Low-rank recovery of groups of similar patches: one round, and the schedule of rounds."""
