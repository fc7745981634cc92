"""Measurements on a picture whose clean original is known."""
