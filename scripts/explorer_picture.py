"""Redraw docs/img/explorer.png from the shipped model. Needs the dev extra, and chromium on PATH."""

import io
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

from PIL import Image
from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).parents[1] / "docs" / "img" / "explorer.png"
CASE = {"concrete": "C30/37", "exposure": "XC3", "cover": 35, "years": 10}
PINNED = CASE | {"bar_diameter": 10}


def screenshot(url: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1280, "height": 830}, device_scale_factor=1.5)
        page.goto(f"{url}?{urlencode(CASE | {'pin': urlencode(PINNED)})}")
        page.wait_for_selector("#pins table")
        return page.screenshot()


def main() -> None:
    command = [sys.executable, "-m", "covercrack", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            picture = Image.open(io.BytesIO(screenshot(server.stdout.readline().split()[-1])))
        finally:
            server.terminate()
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        PICTURE, optimize=True
    )
    print(f"Wrote {PICTURE.name}, {PICTURE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
