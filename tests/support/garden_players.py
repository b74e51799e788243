"""People who work a garden by its buttons and its ground: with a mouse, or in a headset."""

import json

HELPERS = """
const { THREE, garden } = worldkiln;
window.frames_ = (count) => new Promise((resolve) => {
  const stop = worldkiln.on("drawn", () => --count || (stop(), resolve()));
});
window.widgets = () => [garden.dock.page, garden.dock.bar].flatMap((panel) =>
  panel.widgets.map((widget) => ({ panel, widget })));
window.pointOf = (target) => {
  if (typeof target != "string") return new THREE.Vector3(...target);
  const buttons = widgets().filter(({ widget }) => widget.enabled);
  const found = buttons.find(({ widget }) => widget.label == target)
    ?? buttons.find(({ widget }) => widget.label.includes(target));
  if (!found) throw new Error(`No ${target} among ${buttons.map(({ widget }) => widget.label)}`);
  const [left, top, width, height] = found.widget.box;
  found.panel.updateWorldMatrix(true, false);
  return found.panel.pointAt(left + width / 2, top + height / 2);
};
window.aimAt = (target) => {
  const hand = headset.controllers.right, { x, y, z } = hand.position;
  const way = worldkiln.rig.worldToLocal(pointOf(target)).sub(new THREE.Vector3(x, y, z));
  const ahead = new THREE.Vector3(0, 0, -1);
  const turn = new THREE.Quaternion().setFromUnitVectors(ahead, way.normalize());
  hand.quaternion.set(...turn.toArray());
};
"""


class Player:
    """A target is a button's label, or a point in glTF's axes."""

    def __init__(self, browser, url, size):
        self.browser, self.url, self.size = browser, url, size
        assert browser.open(url, size=size, headset=isinstance(self, InHeadset)) is None
        self.begin()

    def begin(self):
        self.browser.run(f"{HELPERS} worldkiln.frame(0);")

    def reload(self):
        self.browser.until("worldkiln.garden.store.pending == 0")
        self.browser.drive("await page.reload()")
        self.browser.until("document.body.dataset.state == 'ready'")
        self.begin()

    def press(self, *targets):
        for target in targets:
            self.press_one(json.dumps(target))

    def save(self, label, folder):
        """The file that a button downloads."""
        self.browser.drive("page.saving = page.waitForEvent('download')")
        self.press(label)
        self.browser.drive(f"""
            const file = await page.saving;
            await file.saveAs({json.dumps(str(folder))} + "/" + file.suggestedFilename());
        """)
        return max(folder.iterdir(), key=lambda path: path.stat().st_mtime_ns)

    def words(self):
        """All that the panels say."""
        return self.browser.value("widgets().map(({ widget }) => widget.text ?? widget.label)")

    def stored(self, shelf):
        return self.browser.value(f"worldkiln.garden.store.{shelf}")


class WithMouse(Player):
    def begin(self):
        """Drags to look down, since the viewer's buttons hide the near ground of a small window."""
        self.browser.drive("""
            await page.mouse.move(150, 10);
            await page.mouse.down();
            await page.mouse.move(150, 130);
            await page.mouse.up();
        """)
        super().begin()

    def press_one(self, target):
        x, y = self.browser.run(f"""
            const {{ x, y }} = pointOf({target}).project(worldkiln.camera);
            return [(x + 1) / 2 * innerWidth, (1 - y) / 2 * innerHeight];
        """)
        self.browser.drive(f"await page.mouse.click({x}, {y})")

    def write(self, words):
        self.press("Write a note")
        self.browser.until("document.activeElement.tagName == 'TEXTAREA'")
        self.browser.drive(f"""
            await page.keyboard.insertText({json.dumps(words)});
            await page.click("dialog button");
        """)
        self.browser.until("!document.querySelector('dialog')")


class InHeadset(Player):
    def begin(self):
        super().begin()
        self.browser.drive("await page.locator('#vr').press('Enter')")
        self.browser.until("worldkiln.renderer.xr.isPresenting")
        self.browser.run("await frames_(3)")

    def press_one(self, target, jerk=0):
        """`jerk` is the metres by which pulling the trigger throws the aim aside."""
        self.browser.run(f"""
            const hand = headset.controllers.right, target = {target}, {{ garden }} = worldkiln;
            const began = performance.now(), wait = typeof target == "string" ? 0 : 1000;
            aimAt(target);
            do await frames_(1);
            while (performance.now() < Math.max(began + wait, garden.lastPress + 260));
            if ({jerk}) aimAt([target[0] + {jerk}, target[1], target[2]]);
            for (const value of [1, 0]) {{
              hand.updateButtonValue("trigger", value);
              await frames_(1);
            }}
        """)

    def write(self, words):
        self.press("Write a note")
        for letter in words:
            self.press(*["Shift"] * letter.isupper(), "Space" if letter == " " else letter)
        self.press("Keep")
