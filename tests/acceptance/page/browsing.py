"""A person who uses the page in a real browser."""

import base64
import os
from pathlib import Path

from playwright.sync_api import expect

from tests.pki import PASSPHRASE, ROLES

DROP = """(zone, [name, encoded]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(encoded), c => c.charCodeAt(0))], name));
    zone.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));
}"""


class Person:
    def __init__(self, page):
        self.page = page

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text)

    def presses(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def follows(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def fills(self, label, text):
        self.page.get_by_label(label).fill(text)

    def drops(self, name, content):
        self.page.locator(".drop").evaluate(DROP, [name, base64.b64encode(content).decode()])

    def gives_the_key(self, role, passphrase=PASSPHRASE):
        self.page.get_by_label("Key file").set_input_files(f"keys/{role}.p12")
        self.fills("Passphrase", passphrase)

    def signs_in_every_role(self):
        for role in ROLES:
            self.gives_the_key(role)
            self.page.get_by_label("Passphrase").press("Enter")
            self.sees(f"Signed by Example {role.title()} as {role}")
        self.sees("Every role has signed")

    def looks(self, name):
        """Also at a tablet's width. PAGE_PICTURES names a folder for screenshots."""
        self.page.wait_for_load_state()
        for width in (768, 1280):
            self.page.set_viewport_size({"width": width, "height": 800})
            assert self.page.evaluate("document.documentElement.scrollWidth") <= width
            if folder := os.environ.get("PAGE_PICTURES"):
                self.page.wait_for_timeout(700)
                self.page.screenshot(path=Path(folder, f"{width}-{name}.png"), full_page=True)
