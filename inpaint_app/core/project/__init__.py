"""A document as one file. docs/project-format.md describes it."""

from inpaint_app.core.project.manifest import PROJECT_SUFFIX
from inpaint_app.core.project.reading import is_project, read_project, stored_name
from inpaint_app.core.project.writing import write_project

__all__ = ["PROJECT_SUFFIX", "is_project", "read_project", "stored_name", "write_project"]
