"""Small controls that every panel uses, each with an accessible name."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QIcon, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QSlider,
    QSpinBox,
    QStyle,
    QStyleOptionButton,
    QStyleOptionToolButton,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from inpaint_app.gui.icons import icon
from inpaint_app.gui.messages import plain_label, plain_tooltip

Widget = TypeVar("Widget", bound=QWidget)

ICON_ONLY = Qt.ToolButtonStyle.ToolButtonIconOnly
ICON_BESIDE = Qt.ToolButtonStyle.ToolButtonTextBesideIcon
ICON_ABOVE = Qt.ToolButtonStyle.ToolButtonTextUnderIcon


def describe(widget: Widget, name: str, tip: str = "") -> Widget:
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(plain_tooltip(tip))
    return widget


def button(text: str, icon_name: str, tip: str, slot: Callable[[], object]) -> QPushButton:
    pushed = QPushButton(text)
    if icon_name:
        pushed.setIcon(icon(icon_name))
    pushed.clicked.connect(lambda: slot())
    return describe(pushed, text.replace("&", "").rstrip("…"), tip)


def action_button(
    action: QAction, style: Qt.ToolButtonStyle = ICON_BESIDE, *, look: str = "raised"
) -> QToolButton:
    """A button that follows an action, and shares its row's width with its neighbours."""
    return _following(QToolButton(toolButtonStyle=style), action, look)


def primary_button(action: QAction, icon_name: str) -> QToolButton:
    """The next thing to press, in the accent colour."""
    return _following(_PrimaryButton(icon_name), action, "primary")


def _following(tool_button: QToolButton, action: QAction, look: str) -> QToolButton:
    tool_button.setDefaultAction(action)
    tool_button.setProperty("look", look)
    tool_button.setAccessibleName(action.iconText())
    tool_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    tool_button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return tool_button


class _PrimaryButton(QToolButton):
    """Centres its icon and its text together, which a tool button cannot."""

    def __init__(self, icon_name: str) -> None:
        super().__init__(minimumHeight=32)
        self._icon = icon(icon_name, QPalette.ColorRole.HighlightedText)

    def paintEvent(self, event: QPaintEvent) -> None:
        option, label = QStyleOptionToolButton(), QStyleOptionButton()
        self.initStyleOption(option)
        label.initFrom(self)
        label.text, label.icon, label.iconSize = option.text, self._icon, option.iconSize
        label.palette.setBrush(QPalette.ColorRole.ButtonText, label.palette.highlightedText())
        option.text, option.icon = "", QIcon()
        with QStylePainter(self) as painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ToolButton, option)
            painter.drawControl(QStyle.ControlElement.CE_PushButtonLabel, label)


def heading(text: str, scale: float = 1.15) -> QLabel:
    label = plain_label(text, wrap=False)
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label


def hint_label(text: str = "") -> QLabel:
    label = plain_label(text)
    label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def one_line_hint() -> QLabel:
    """A hint that is cut short rather than widening the window."""
    label = hint_label()
    label.setWordWrap(False)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return label


def section(title: str, *widgets: QWidget) -> QWidget:
    label = heading(title, scale=1)
    label.setContentsMargins(0, 6, 0, 2)
    return column(label, *widgets)


def row(*widgets: QWidget) -> QWidget:
    return _packed(QHBoxLayout(), widgets)


def column(*widgets: QWidget) -> QWidget:
    return _packed(QVBoxLayout(), widgets)


def _packed(layout: QHBoxLayout | QVBoxLayout, widgets: tuple[QWidget, ...]) -> QWidget:
    holder = QWidget()
    holder.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


class SliderField(QWidget):
    """A labelled whole number, set by a slider or typed. The slider may stop short at `reach`."""

    changed = Signal(int)

    def __init__(
        self,
        name: str,
        minimum: int,
        maximum: int,
        value: int,
        *,
        suffix: str = "",
        tip: str = "",
        reach: int | None = None,
    ) -> None:
        super().__init__()
        self.slider = describe(QSlider(Qt.Orientation.Horizontal), name, tip)
        self.slider.setRange(minimum, reach or maximum)
        self.box = describe(QSpinBox(suffix=suffix, keyboardTracking=False), name, tip)
        self.box.setRange(minimum, maximum)
        self.set_value(value)
        self.slider.valueChanged.connect(self.box.setValue)
        self.box.valueChanged.connect(self._on_value)
        label = plain_label(name, wrap=False)
        label.setMinimumWidth(label.fontMetrics().horizontalAdvance("Tolerance"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(label)
        layout.addWidget(self.slider, 1)
        layout.addWidget(self.box)

    def value(self) -> int:
        return self.box.value()

    def set_value(self, value: int) -> None:
        """Show a value without emitting `changed`."""
        for control in (self.slider, self.box):
            control.blockSignals(True)
            control.setValue(value)
            control.blockSignals(False)

    def _on_value(self, value: int) -> None:
        self.set_value(value)
        self.changed.emit(value)
