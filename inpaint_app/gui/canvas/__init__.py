"""The picture on screen: zoom, pan, overlays and comparison."""
