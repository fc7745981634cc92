"""The `inpaint` command. Nothing here imports Qt, and heavy imports wait until they are needed."""
