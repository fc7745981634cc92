"""Finding damage: the detector, the smart brush and missed edges."""

from inpaint_app.core.detect.settings import DetectSettings

__all__ = ["DetectSettings"]
