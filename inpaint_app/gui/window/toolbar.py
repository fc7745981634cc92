"""The toolbar: files and history, the use, and ways to look."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar

from inpaint_app.gui.controls import ICON_BESIDE, ICON_ONLY, OneLineHint, tool_button
from inpaint_app.gui.menus.edit import EditMenu
from inpaint_app.gui.menus.file import FileMenu
from inpaint_app.gui.menus.run import RunMenu
from inpaint_app.gui.menus.view import ViewMenu
from inpaint_app.gui.session import Session


class Toolbar(QToolBar):
    def __init__(
        self, session: Session, file: FileMenu, edit: EditMenu, run: RunMenu, view: ViewMenu
    ) -> None:
        super().__init__("Toolbar", movable=False, iconSize=QSize(20, 20))
        self._add(file.open)
        self._add(file.save, edit.undo, edit.redo, style=ICON_ONLY)
        self.addSeparator()
        self._add(*run.uses.values())
        self.use_hint = OneLineHint()
        self.use_hint.setContentsMargins(6, 0, 0, 0)
        self.use_hint.setMinimumWidth(1)
        self.use_hint.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(self.use_hint)
        self.addSeparator()
        self._add(view.mask_shown, *view.comparisons.values())
        self.addSeparator()
        self._add(view.fit, view.actual_size)
        session.use_changed.connect(
            lambda: self.use_hint.setText(run.uses[session.use].statusTip())
        )

    def _add(self, *actions: QAction, style: Qt.ToolButtonStyle = ICON_BESIDE) -> None:
        for action in actions:
            self.addWidget(tool_button(action, style))
