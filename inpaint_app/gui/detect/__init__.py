"""Find damage, the smart brush and missed edges, in the window."""
