"""The window. Views are thin: what they show lives in `inpaint_app.core`."""
