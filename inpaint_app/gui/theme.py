"""Light and dark looks. By default the window follows the system."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from inpaint_app.gui import preferences

THEMES = SYSTEM, LIGHT, DARK = "system", "light", "dark"

_Role = QPalette.ColorRole
_TEXT_ROLES = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)
_COLOURS = {  # light, dark
    (_Role.Window,): ("#f4f5f7", "#26282c"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#1c1d20"),
    (_Role.AlternateBase,): ("#e7e9ed", "#33363b"),
    (_Role.Button,): ("#ffffff", "#393c42"),
    (_Role.Mid,): ("#c9cdd4", "#4b4f57"),
    (_Role.PlaceholderText,): ("#5f6672", "#a3a9b4"),
    (_Role.Highlight, _Role.Accent): ("#2563d9", "#3572e3"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link,): ("#1d55c0", "#8ab4ff"),
    _TEXT_ROLES: ("#1d2128", "#e8eaee"),
}
_DISABLED_TEXT = "#9aa0aa", "#70757e"
_STYLE_SHEET = """
QToolBar { border: 0; border-bottom: 1px solid palette(mid); padding: 3px 6px; spacing: 2px; }
QToolBar::separator { background: palette(mid); width: 1px; margin: 5px 6px; }
QStatusBar { border-top: 1px solid palette(mid); }
QStatusBar::item { border: 0; }
Workspace QSplitter::handle { background: palette(mid); }
QToolButton { border: 1px solid palette(mid); border-radius: 5px; padding: 2px; }
QPushButton { border: 1px solid palette(mid); border-radius: 5px; padding: 4px 8px; }
QDialogButtonBox QPushButton { min-width: 4em; }
QToolButton, QPushButton { background: palette(button); }
QToolButton[autoRaise="true"] { background: transparent; border-color: transparent; }
QToolButton:enabled:hover, QPushButton:enabled:hover { background: palette(alternate-base); }
QToolButton:enabled:checked, QToolButton:enabled:pressed,
QPushButton:enabled:checked, QPushButton:enabled:pressed {
    background: rgba(53, 114, 227, 22%); border-color: palette(highlight);
}
QToolButton:disabled, QPushButton:disabled { background: transparent; }
QToolButton:enabled:focus, QPushButton:enabled:focus, QPushButton:enabled:default {
    border-color: palette(highlight);
}
QPushButton[primary="true"]:enabled {
    background: palette(highlight); border-color: palette(highlight);
    color: palette(highlighted-text);
}
QPushButton[primary="true"]:enabled:hover { background: #1d55c0; }
QPushButton[primary="true"]:enabled:focus { border-color: palette(text); }
QCheckBox::indicator:unchecked:enabled:!focus {
    border: 1px solid palette(placeholder-text); border-radius: 2px; background: palette(base);
}
#thin { border: 0; border-radius: 2px; background: palette(alternate-base); }
#thin::chunk { border-radius: 2px; background: palette(highlight); }
#banner { background: palette(base); border: 1px solid palette(highlight); border-radius: 6px; }
#drop-zone { background: palette(base); border: 2px dashed palette(mid); border-radius: 12px; }
#step { background: palette(highlight); color: palette(highlighted-text); border-radius: 10px; }
"""


class Theme(QObject):
    """There is one for the application."""

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self._began_dark = application.palette().window().color().lightness() < 128
        application.setStyle("Fusion")  # the one style that takes a palette on every system
        application.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    @property
    def name(self) -> str:
        return preferences.recall("theme", SYSTEM)

    def choose(self, name: str) -> None:
        preferences.remember("theme", name)
        self._apply()

    def _is_dark(self) -> bool:
        if self.name in (LIGHT, DARK):
            return self.name == DARK
        scheme = self._application.styleHints().colorScheme()
        return self._began_dark if scheme == Qt.ColorScheme.Unknown else scheme == scheme.Dark

    def _apply(self) -> None:
        self._application.setPalette(_palette(self._is_dark()))
        self._application.setStyleSheet(_STYLE_SHEET)  # it reads the palette only when it is set


def _palette(dark: bool) -> QPalette:
    palette = QPalette(QColor(_COLOURS[_Role.Button,][dark]), QColor(_COLOURS[_Role.Window,][dark]))
    for roles, colours in _COLOURS.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (*_TEXT_ROLES, _Role.HighlightedText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_DISABLED_TEXT[dark]))
    return palette
