"""Creates the parts of the window, and connects them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragMoveEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow

from inpaint_app.core.document.state import Mode
from inpaint_app.gui.background.worker import stop_workers
from inpaint_app.gui.canvas.canvas import Canvas
from inpaint_app.gui.canvas.gestures import Gestures
from inpaint_app.gui.detect.panel import DetectPanel
from inpaint_app.gui.folder.bar import FolderBar
from inpaint_app.gui.folder.browser import Browser
from inpaint_app.gui.folder.splitter import Splitter
from inpaint_app.gui.folder.stand_in import StandIn
from inpaint_app.gui.lab.noise_panel import NoisePanel
from inpaint_app.gui.menus.edit import EditMenu
from inpaint_app.gui.menus.file import FileMenu
from inpaint_app.gui.menus.folder import FolderMenu
from inpaint_app.gui.menus.help import HelpMenu
from inpaint_app.gui.menus.lab import LabMenu
from inpaint_app.gui.menus.mask import MaskMenu
from inpaint_app.gui.menus.photo import PhotoMenu
from inpaint_app.gui.menus.run import RunMenu
from inpaint_app.gui.menus.tools import ToolsMenu
from inpaint_app.gui.menus.view import ViewMenu
from inpaint_app.gui.panels.mark_panel import MarkPanel
from inpaint_app.gui.panels.run_panel import RunPanel
from inpaint_app.gui.session.healer import Healer
from inpaint_app.gui.session.session import Session
from inpaint_app.gui.settings import preferences
from inpaint_app.gui.settings.theme import Theme
from inpaint_app.gui.storage.autosave import Autosave
from inpaint_app.gui.storage.exchange import Exchange
from inpaint_app.gui.storage.projects import Projects
from inpaint_app.gui.widgets.drops import accept_as_copy, dropped_paths, refuse_drops_on_fields
from inpaint_app.gui.widgets.messages import show_error
from inpaint_app.gui.window.banner import Banner
from inpaint_app.gui.window.status_bar import StatusBar
from inpaint_app.gui.window.toolbar import Toolbar
from inpaint_app.gui.window.welcome import Welcome
from inpaint_app.gui.window.workspace import Workspace

_FIRST_SIZE = QSize(1400, 860)


class MainWindow(QMainWindow):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setWindowTitle("Inpaint")
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.session = session = Session(self)
        self.projects = Projects(session, self)
        self.exchange = Exchange(session, self.projects, self)
        self.autosave = Autosave(session, self.projects, self)
        self.browser = Browser(session, self.projects, self)
        self.healer = Healer(session)
        self.canvas = Canvas(session)
        self.gestures = Gestures(self.canvas)
        self.banner = Banner(self.canvas)
        session.failed.connect(partial(show_error, self))
        self.projects.offered.connect(self.banner.show_text)
        self._lay_out(theme)
        refuse_drops_on_fields(self)
        self.projects.state_changed.connect(lambda: self.setWindowTitle(self.projects.title))

    def show_as_before(self) -> None:
        if not self.restoreGeometry(preferences.recall("window/geometry", QByteArray())):
            room = self.screen().availableSize() * 0.95
            self.resize(_FIRST_SIZE.boundedTo(room))
            if self.size() != _FIRST_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.show()

    def begin(self, path: Path | None) -> None:
        """What waits until the window is on the screen."""
        self.session.runner.warm_up.start()
        if not self.autosave.offer_leftovers() and path:
            self.projects.open_path(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.projects.may_leave(self.close):
            event.ignore()
            return
        preferences.remember("window/geometry", self.saveGeometry())
        self.workspace.remember_layout()
        self.session.runner.abandon()
        self.browser.close()
        stop_workers(self)
        self.autosave.close()

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        accept_as_copy(event, bool(dropped_paths(event.mimeData())) or event.mimeData().hasImage())

    dragEnterEvent = dragMoveEvent

    def dropEvent(self, event: QDropEvent) -> None:
        if accept_as_copy(event, True):
            self.projects.open_data(event.mimeData())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(self.gestures.held_key(event))

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(self.gestures.held_key(event))

    def _lay_out(self, theme: Theme) -> None:
        session, projects, exchange = self.session, self.projects, self.exchange
        self.noise_panel, self.detect_panel = NoisePanel(session), DetectPanel(session)
        file = FileMenu(session, projects, exchange, self.autosave, self)
        edit = EditMenu(session, projects, exchange, self)
        view = ViewMenu(self.canvas, theme, self)
        tools = ToolsMenu(session, self)
        mask = MaskMenu(session, exchange, self.detect_panel, self)
        photo = PhotoMenu(session, Splitter(self.browser), self)
        folder = FolderMenu(self.browser, photo.auto, exchange.options, self)
        run = RunMenu(session, self.healer, self)
        lab = LabMenu(session, self.noise_panel.lesson, run, self)
        helps = HelpMenu(session, self)
        for menu in (file, edit, view, tools, mask, photo, folder, run, lab, helps):
            self.menuBar().addMenu(menu)
        self._toolbar, self.more = Toolbar(file, edit, run, view), view.more
        self.addToolBar(self._toolbar)
        self.setStatusBar(StatusBar(self.canvas))
        panels = self.noise_panel, self.detect_panel
        self.mark_panel = MarkPanel(
            self.canvas, tools.tools, run, mask, *panels, photo, file.export
        )
        self.run_panel = RunPanel(session, run, lab, photo, file.export, exchange.options)
        runs = folder.restoring, folder.exporting
        self.folder_bar = FolderBar(self.browser, *runs, folder.restore, folder.export, folder.stop)
        self.stand_in = StandIn(self.browser, self.folder_bar.strip.thumbnails, self.canvas)
        for each in runs:
            each.reported.connect(self.banner.show_text)
        welcome = Welcome(projects, helps.actions()[0], file.open, file.open_folder)
        self.workspace = Workspace(
            welcome, self.mark_panel, self.canvas, self.folder_bar, self.run_panel
        )
        self.setCentralWidget(self.workspace)
        for signal in (view.more.toggled, session.mode_changed):
            signal.connect(self._show_essentials_or_all)
        self._show_essentials_or_all()

    def _show_essentials_or_all(self) -> None:
        """An experiment needs every panel."""
        measuring = self.session.mode is Mode.EXPERIMENT
        everything = measuring or self.more.isChecked()
        self._toolbar.more.setVisible(not measuring)
        self.run_panel.setVisible(everything)
        self.mark_panel.set_alone(not everything)
        for extra in self._toolbar.extras:
            extra.setVisible(everything)
