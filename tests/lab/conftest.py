"""Two ways to use a panel: through its widgets, and through Chromium in a JupyterLab on loopback."""

import html
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import nbformat
import pytest

SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},  # follows the browser's light or dark scheme
}
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def _unavailable(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{reason}, and CI must run the browser tests")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        _unavailable("there is no chromium on PATH (on Debian: apt install chromium)")
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        _unavailable("playwright is not installed")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield chromium
        chromium.close()


@dataclass
class Server:
    url: str
    token: str
    folder: Path


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    home, token = tmp_path_factory.mktemp("jupyter"), secrets.token_hex(16)
    for name, values in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    env = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    env.pop("MPLBACKEND", None)
    command = [sys.executable, "-m", "workbench", "lab", "--folder", str(home / "notebooks")]
    command += ["--no-browser", "--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"]
    command += ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None"]
    with (home / "log.txt").open("w") as log:
        process = subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while not (found := [p for p in home.glob("runtime/jpserver-*.json") if p.stat().st_size]):
            assert process.poll() is None and time.monotonic() < deadline, (home / "log.txt").read_text()
            time.sleep(0.2)
        yield Server(json.loads(found[0].read_text())["url"], token, home / "notebooks")
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


@pytest.fixture
def page(browser, server):
    context = browser.new_context(viewport={"width": 1280, "height": 1000})
    context.set_default_timeout(60_000)
    yield context.new_page()
    headers = {"Authorization": f"token {server.token}"}
    for session in context.request.get(f"{server.url}api/sessions", headers=headers).json():
        context.request.delete(f"{server.url}api/sessions/{session['id']}", headers=headers)
    context.close()


@pytest.fixture
def run_all(page):
    """Run every cell of the notebook that is open."""

    def run():
        page.get_by_text("| Idle").wait_for()
        page.locator(".lm-MenuBar").get_by_text("Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click(timeout=10_000)

    return run


@pytest.fixture
def notebook(page, server, run_all, request):
    """Open a new notebook with these cells, and run them."""

    def open_with(*cells):
        name = f"{request.node.originalname}.ipynb"
        book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        book.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(book, server.folder / name)
        page.goto(f"{server.url}lab/tree/{name}?reset&token={server.token}")
        run_all()

    return open_with


class User:
    """Works a panel's controls without a browser, finding them by the CSS classes that the browser sees."""

    def __init__(self, panel):
        self.panel = panel

    def all(self, name, widget=None):
        widget = widget or self.panel.widget
        if widget.layout.display == "none":
            return []
        inside = [found for child in getattr(widget, "children", ()) for found in self.all(name, child)]
        return [widget] * (f"wb-{name}" in widget._dom_classes) + inside

    def __getitem__(self, name):
        return self.all(name)[0]

    def set(self, name, value, index=0):
        self.all(name)[index].value = value
        self.settle()

    def click(self, name):
        self[name].click()
        self.settle()

    def open(self, title):
        self.panel._tabs.selected_index = self.panel._tabs.titles.index(title)
        self.settle()

    def settle(self):
        for worker in self.panel._events.workers:
            assert worker.wait(120)

    def text(self, name):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self[name].value)).split())


@pytest.fixture
def use():
    users = []
    yield lambda panel: users.append(User(panel)) or users[-1]
    for user in users:
        user.panel.close()
