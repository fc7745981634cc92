"""The photo solver beside its peers: `python -m benchmarks.photo`."""
