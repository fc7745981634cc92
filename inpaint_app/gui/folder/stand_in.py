"""Shows a photo at once, from a small copy, until it has been read and drawn."""

import numpy as np
from PIL import Image
from PySide6.QtCore import QEvent, QObject, QRectF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from inpaint_app.core.folder.photo import Photo
from inpaint_app.gui.background.worker import Worker
from inpaint_app.gui.canvas.canvas import Canvas, Compare
from inpaint_app.gui.canvas.viewport import MARGIN
from inpaint_app.gui.folder.browser import Browser
from inpaint_app.gui.folder.thumbnails import Thumbnails
from inpaint_app.gui.widgets.qimages import to_qimage


class StandIn(QWidget):
    """Meanwhile it takes the clicks, which would otherwise land on the photo that is being left."""

    def __init__(self, browser: Browser, thumbnails: Thumbnails, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._browser, self._thumbnails, self._canvas = browser, thumbnails, canvas
        self._photo: Photo | None = None
        self.preview = QImage()
        self._worker = Worker(self, finished=self._on_preview)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setCursor(Qt.CursorShape.BusyCursor)
        self.lower()
        self.hide()
        canvas.installEventFilter(self)
        for signal in (browser.changed, browser.closed):
            signal.connect(self._follow)

    @property
    def _is_awaited(self) -> bool:
        return self._browser.wanted != self._browser.shown

    @property
    def _is_needed(self) -> bool:
        canvas = self._canvas
        return self._is_awaited or (not canvas.is_settled and canvas.compare is Compare.OFF)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.resize(self._canvas.size())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._is_needed:
            QTimer.singleShot(0, self, self._follow)
            return
        image = self.preview
        if image.isNull() and self._photo and self._is_awaited:
            image = self._thumbnails.of(self._photo)
        with QPainter(self) as painter:
            if self._is_awaited:
                painter.fillRect(self.rect(), self._canvas.ground)
            room = QRectF(self.rect()).adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN)
            area = QRectF(image.rect())
            area.setSize(area.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
            area.moveCenter(room.center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self._is_awaited)
            painter.drawImage(area, image)

    def _follow(self) -> None:
        former, self._photo = self._photo, self._browser.wanted
        if self._photo != former:
            self.preview = QImage()
            if self._photo and self._is_needed:
                self._worker.start(self._photo.preview)
                self.show()
                self.update()
        if not (self._photo and self._is_needed):
            self._worker.cancel()
            self.hide()
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not self._is_awaited)

    def _on_preview(self, image: Image.Image | None) -> None:
        self.preview = to_qimage(np.asarray(image)) if image else QImage()
        self.update()
