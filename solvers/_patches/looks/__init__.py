"""What makes a fill look right and not score best: texture and grain."""
