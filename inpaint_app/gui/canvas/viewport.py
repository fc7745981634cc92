"""The one transform between the picture and the screen."""

from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, Signal
from PySide6.QtGui import QTransform

from inpaint_app.core.imaging.placement import Placement
from inpaint_app.gui.widgets.qimages import to_qtransform

_ZOOM_RANGE = 1 / 128, 64.0
MARGIN = 12  # around a fitted picture


class Viewport(QObject):
    """Positions are in points within a pane. At zoom 1 a picture's pixel is one screen pixel."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.zoom = 1.0
        self._ratio = 1.0
        self._pane = QSizeF(1, 1)
        self._picture = QSizeF(1, 1)  # cropped and turned
        self._placing = QTransform()  # from the original to that
        self._centre = QPointF()
        self._fitted = True

    @property
    def scale(self) -> float:
        """Points to a picture pixel."""
        return self.zoom / self._ratio

    def transform(self) -> QTransform:
        """From the original to the pane."""
        return self._placing * self._to_pane()

    def outline(self) -> QRectF:
        """Of the cropped picture, in the pane."""
        return self._to_pane().mapRect(QRectF(QPointF(), self._picture))

    def _to_pane(self) -> QTransform:
        """The picture's corner is on a screen pixel, which keeps 100% sharp."""
        corner = (self._middle() - self._centre * self.scale) * self._ratio
        left, top = round(corner.x()) / self._ratio, round(corner.y()) / self._ratio
        return QTransform(self.scale, 0, 0, self.scale, left, top)

    def to_picture(self, position: QPointF) -> QPointF:
        return self.transform().inverted()[0].map(position)

    def set_placement(self, placement: Placement) -> None:
        self._picture, self._placing = QSizeF(*placement.shape[::-1]), to_qtransform(placement)
        self.fit()

    def set_pane(self, size: QSizeF, pixel_ratio: float) -> None:
        self._pane, self._ratio = size, pixel_ratio
        if self._fitted:
            self.fit()
        else:
            self.changed.emit()

    def fit(self) -> None:
        across = (self._pane.width() - 2 * MARGIN) / self._picture.width()
        down = (self._pane.height() - 2 * MARGIN) / self._picture.height()
        self.zoom = _limited(min(across, down) * self._ratio)
        self._move_to(QPointF(self._picture.width(), self._picture.height()) / 2, fitted=True)

    def set_zoom(self, zoom: float, anchor: QPointF | None = None) -> None:
        """What lies under `anchor`, or in the middle, stays there."""
        offset = QPointF() if anchor is None else anchor - self._middle()
        held = self._centre + offset / self.scale
        self.zoom = _limited(zoom)
        self._move_to(held - offset / self.scale)

    def zoom_by(self, factor: float, anchor: QPointF | None = None) -> None:
        self.set_zoom(self.zoom * factor, anchor)

    def pan_by(self, distance: QPointF) -> None:
        self._move_to(self._centre - distance / self.scale)

    def _middle(self) -> QPointF:
        return QPointF(self._pane.width(), self._pane.height()) / 2

    def _move_to(self, centre: QPointF, *, fitted: bool = False) -> None:
        # The picture may slide until a sliver of it is left, but never out of sight.
        slack = self._middle() * 0.8 / self.scale
        self._centre = QPointF(
            min(max(centre.x(), -slack.x()), self._picture.width() + slack.x()),
            min(max(centre.y(), -slack.y()), self._picture.height() + slack.y()),
        )
        self._fitted = fitted
        self.changed.emit()


def _limited(zoom: float) -> float:
    return min(max(zoom, _ZOOM_RANGE[0]), _ZOOM_RANGE[1])
