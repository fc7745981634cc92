"""One module a format, imported on first use.

Each has `read(file)`, which checks the size before it decodes and returns an upright picture.
Those that are written also have `fit(picture, quality)`, which gives up what the format cannot
hold and says so, and `encode(picture, quality)`.
"""
