"""Finding out, before Qt does, whether a window can open. Qt's own answer is to abort."""

from inpaint_app.startup.obstacles import window_obstacles

__all__ = ["window_obstacles"]
