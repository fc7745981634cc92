"""Restoring a folder of photos from the window."""
