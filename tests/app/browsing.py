"""A real server on a free loopback port, and a real Chromium. The slider benchmark uses them
too."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
LAPTOP = {"width": 1366, "height": 768}


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def server(folder, *arguments, **options):
    """The address of `oleoduct app`, run in a folder."""
    command = [sys.executable, "-m", "oleoduct", "app", "--port", "0", "--no-browser", *arguments]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8", **options
    ) as process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            if not address:
                raise RuntimeError("The workbench did not start.")
            yield address[0]
        finally:
            process.terminate()
            try:
                process.wait(10)
            finally:
                process.kill()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=FLAGS)
