"""The photo solver: robust low-rank recovery of groups of similar patches."""
