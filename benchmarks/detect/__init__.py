"""Find damage: its figures, and the fitting of its classifiers."""
