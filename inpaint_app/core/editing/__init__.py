"""The open document, its history, and ways to choose pixels."""
