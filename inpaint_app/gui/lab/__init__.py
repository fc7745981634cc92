"""The noise lab: its panels, its curves, and the window that compares solvers."""
