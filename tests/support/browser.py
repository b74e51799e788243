"""Headless Chromium, driven by Playwright through Node, and a server to show it packs."""

import base64
import io
import json
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from worldkiln.pipeline.serve import open_server

from .tools import node_package, program

WEAR_HEADSET = """
window.headset = new IWER.XRDevice(IWER.metaQuest2, { stereoEnabled: true });
headset.installRuntime({ forceInstall: true });
"""


@contextmanager
def served(folder):
    """Gives the folder's address."""
    with open_server(folder, 0) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.url
        finally:
            server.shutdown()


class Browser:
    """One page at a time. Requests for anything but loopback are stopped, and count as errors."""

    def __init__(self):
        chromium = program("chromium", "chromium-browser", "google-chrome")
        driver = Path(__file__).with_suffix(".mjs")
        self.process = subprocess.Popen(
            [program("node"), driver, node_package("playwright-core"), chromium],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.communicate()

    def ask(self, action, **request):
        print(json.dumps({"action": action, **request}), file=self.process.stdin, flush=True)
        answer = json.loads(self.process.stdout.readline())
        assert "error" not in answer, answer["error"]
        return answer["value"]

    def visit(self, url, size=(320, 200), headset=False, touch=False):
        scripts = []
        if headset:
            emulator = (node_package("iwer") / "build" / "iwer.min.js").read_text("utf-8")
            scripts = [f"{emulator}\n{WEAR_HEADSET}"]
        self.ask("open", url=url, width=size[0], height=size[1], scripts=scripts, touch=touch)

    def open(self, url, **options):
        """Opens a viewer and waits for it. Returns None, or the message that it failed with."""
        self.visit(url, **options)
        self.until("document.body.dataset.state")
        return self.value("document.body.dataset.state == 'failed' ? message.textContent : null")

    def run(self, code):
        """Runs the body of an async function in the page."""
        return self.ask("evaluate", code=code)

    def value(self, expression):
        return self.run(f"return {expression}")

    def drive(self, code):
        """Runs the body of an async function with Playwright's `page`."""
        self.ask("drive", code=code)

    def until(self, condition):
        self.drive(f"await page.waitForFunction({json.dumps(condition)}, null, {{polling: 30}})")

    def errors(self):
        return self.ask("errors")

    def look(self, position, direction):
        """three.js's own (draws, triangles) for an eye in glTF's axes."""
        eye = json.dumps(np.array([position, direction], float).tolist())
        return tuple(
            self.run(f"""
                worldkiln.look(...{eye});
                const {{ calls, triangles }} = worldkiln.renderer.info.render;
                return [calls, triangles];
            """)
        )

    def picture(self):
        """The canvas, as (h, w, 3) uint8."""
        png = base64.b64decode(self.value("worldkiln.picture()").partition(",")[2])
        return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))
