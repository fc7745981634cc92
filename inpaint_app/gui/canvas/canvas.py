"""The widget that shows the picture, alone or beside the one before."""

from enum import Enum, auto
from itertools import pairwise
from time import perf_counter

from PySide6.QtCore import QEvent, QMargins, QPointF, QRect, QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

from inpaint_app.gui.canvas.captions import draw_caption, draw_divider
from inpaint_app.gui.canvas.layers import rect_of
from inpaint_app.gui.canvas.stack import Side, Stack
from inpaint_app.gui.canvas.viewport import Viewport
from inpaint_app.gui.session.session import Session
from inpaint_app.gui.session.toolbox import Interaction
from inpaint_app.gui.widgets.controls import describe
from inpaint_base.box import Box

_RENDER_SECONDS = 0.012
_BLEED = QMargins(3, 3, 3, 3)  # how far smoothing spreads a change, in screen pixels


class Compare(Enum):
    OFF = auto()
    SPLIT = auto()
    SIDE_BY_SIDE = auto()


class Canvas(QWidget):
    """Keeps the composed frame, so that moving the brush's outline costs one copy."""

    compare_changed = Signal()
    pointed = Signal(object)  # the Pointer, or None when it leaves

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.viewport = Viewport(self)
        self.stack = Stack(session, self)
        self.compare = Compare.OFF
        self.split = 0.5
        self.peeking = False
        self._frame = QImage()
        self._stale = QRect()  # in the frame's pixels
        self._tool: Interaction | None = None
        describe(self, "Picture")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 180)
        self.viewport.changed.connect(self._invalidate)
        self.stack.changed.connect(self._invalidate)
        for signal in (session.opened, session.scene.placement_changed):
            signal.connect(lambda: self.viewport.set_placement(session.scene.placement))
        session.toolbox.changed.connect(self._follow_tool)
        session.scene.rival_changed.connect(self._follow_rival)

    @property
    def is_settled(self) -> bool:
        """Whether the screen shows the session as it is now."""
        return self._stale.isEmpty()

    @property
    def ground(self) -> QColor:
        return QColor("#18191b" if self.palette().window().color().lightness() < 128 else "#d2d4d8")

    def set_compare(self, compare: Compare) -> None:
        self.compare = compare
        if compare is Compare.OFF:
            self.session.scene.show_rival(None)
        self._measure_pane()
        self.compare_changed.emit()

    def set_split(self, share: float) -> None:
        self.split = min(max(share, 0.01), 0.99)
        self._invalidate()

    def set_peeking(self, peeking: bool) -> None:
        """Show the picture before, in place of the present one."""
        self.peeking = peeking
        self._invalidate()

    def pane_offsets(self) -> tuple[int, ...]:
        """A rival result stands between the damaged picture and the present one."""
        if self.compare is not Compare.SIDE_BY_SIDE:
            return (0,)
        count = 3 if self.session.scene.rival else 2
        return tuple(self.width() * pane // count for pane in range(count))

    def to_widget(self, x: float, y: float) -> QPointF:
        return self._transform(self.pane_offsets()[-1]).map(QPointF(x, y))

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.DevicePixelRatioChange):
            self._measure_pane()
        elif event.type() == QEvent.Type.PaletteChange:
            self._invalidate()
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._compose()
        with QPainter(self) as painter:
            painter.drawImage(QRectF(QPointF(), self._frame_size()), self._frame)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._tool and not self.peeking:
                for area, offset, _ in self._panes():
                    painter.save()
                    painter.setClipRect(area)
                    painter.setTransform(self._transform(offset))
                    self._tool.paint(painter)
                    painter.restore()
            self._paint_captions(painter)
        if not self.is_settled:
            QTimer.singleShot(0, self, self.update)

    def _paint_captions(self, painter: QPainter) -> None:
        panes, scene = self._panes(), self.session.scene
        names = {Side.BEFORE: scene.before_name, Side.AFTER: scene.name}
        if scene.rival:
            names[Side.RIVAL] = scene.rival.solver_label
            names[Side.BEFORE] = "Damaged"
        for area, _, _ in panes[1:]:
            draw_divider(painter, area, handle=self.compare is Compare.SPLIT)
        for area, _, side in panes:
            if side is not Side.AFTER or len(panes) > 1:
                draw_caption(painter, area, names[side], before=side is not Side.AFTER)

    def _panes(self) -> list[tuple[QRect, int, Side]]:
        """Each part of the widget, its offset, and what it shows."""
        main = Side.BEFORE if self.peeking else Side.AFTER
        if self.compare is Compare.OFF:
            return [(self.rect(), 0, main)]
        others = [Side.BEFORE, Side.RIVAL] if self.session.scene.rival else [Side.BEFORE]
        offsets = starts = self.pane_offsets()
        if self.compare is Compare.SPLIT:
            others, offsets, starts = others[-1:], (0, 0), (0, round(self.width() * self.split))
        spans = pairwise([*starts, self.width()])
        areas = [QRect(left, 0, right - left, self.height()) for left, right in spans]
        return list(zip(areas, offsets, [*others, main], strict=True))

    def _transform(self, offset: int) -> QTransform:
        return self.viewport.transform() * QTransform.fromTranslate(offset, 0)

    def _to_frame(self) -> QTransform:
        return QTransform.fromScale(self.devicePixelRatioF(), self.devicePixelRatioF())

    def _frame_size(self) -> QSizeF:
        return QSizeF(self._frame.size()) / self.devicePixelRatioF()

    def _measure_pane(self) -> None:
        size = self._to_frame().mapRect(QRectF(self.rect())).toAlignedRect().size()
        self._frame = QImage(size, QImage.Format.Format_RGB32)
        pane = QSizeF(self.width() / len(self.pane_offsets()), self.height())
        self.viewport.set_pane(pane, self.devicePixelRatioF())

    def _invalidate(self, box: Box | None = None) -> None:
        if box is None:
            self._stale = self._frame.rect()
        else:
            self._invalidate_area(rect_of(box))
        self.update()

    def _invalidate_area(self, area: QRectF) -> None:
        for offset in self.pane_offsets():
            mapped = (self._transform(offset) * self._to_frame()).mapRect(area)
            self._stale |= (mapped.toAlignedRect() + _BLEED) & self._frame.rect()

    def _compose(self) -> None:
        if self.is_settled:
            return
        stale, self._stale = self._stale, QRect()
        deadline = perf_counter() + _RENDER_SECONDS
        with QPainter(self._frame) as painter:
            painter.fillRect(stale, self.ground)
            for area, offset, side in self._panes() if self.session.has_picture else ():
                outline = self._to_frame().mapRect(self.viewport.outline().translated(offset, 0))
                pane = self._to_frame().mapRect(QRectF(area))
                clip = (pane & outline).toAlignedRect() & stale
                if clip.isEmpty():
                    continue
                painter.save()
                painter.setClipRect(clip)
                painter.setTransform(self._transform(offset) * self._to_frame())
                unfinished = self.stack.draw(painter, deadline, side)
                painter.restore()
                if not unfinished.isEmpty():
                    self._invalidate_area(unfinished)

    def _follow_rival(self) -> None:
        self.set_compare(Compare.SIDE_BY_SIDE if self.session.scene.rival else Compare.OFF)

    def _follow_tool(self) -> None:
        if self._tool:
            self._tool.repaint.disconnect(self.update)
        self._tool = self.session.toolbox.tool
        if self._tool:
            self._tool.repaint.connect(self.update)
        self.update()
