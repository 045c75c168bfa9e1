"""Follow a tutorial as its reader would. `python docs/tutorials/replay.py` redraws the pictures.

A page's picture `images/FOLDER-NAME.png` is the file `FOLDER/NAME.png` that its commands write.
"""

import re
import shlex
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir
from pathlib import Path

from PIL import Image

from oleoduct.cli.main import main

FOLDER = Path(__file__).parent
PAGES = ("heated-line", "calibration", "shutdown")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.S | re.M)


def page_text(name: str) -> str:
    return (FOLDER / f"{name}.md").read_text(encoding="utf-8")


def pictures(page: str) -> dict[Path, Path]:
    """Each picture of a page, with the file that it is a copy of."""
    found = re.findall(r"\]\((images/(\w+)-(\w+\.png))\)", page)
    return {FOLDER / image: Path(folder, name) for image, folder, name in found}


def follow(page: str, run: Callable[[list[str]], object]) -> Iterator[tuple[str, str]]:
    """Run the commands and make the edits, in the current folder. Yield each other block."""
    for block in BLOCK.finditer(page):
        language, text = block.groups()
        if language == "sh":
            program, *arguments = shlex.split(text.replace("\\\n", " "))
            assert program == "oleoduct", text
            run(arguments)
        elif language == "toml":
            _edit(Path(re.findall(r"`(\w+\.toml)`", page[: block.start()])[-1]), text)
        else:
            yield language, text


def _edit(case: Path, tables: str) -> None:
    """Put the tables at the end of the case, in place of a last table of the same name."""
    kept, _, replaced = case.read_text(encoding="utf-8").partition(tables.splitlines()[0])
    assert "\n[" not in replaced, "The table is not the last one."
    case.write_text(f"{kept}\n{tables}", encoding="utf-8")


def redraw(name: str) -> None:
    page = page_text(name)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        list(follow(page, main))
        for target, source in pictures(page).items():
            with Image.open(source) as image:
                # A palette keeps the file small.
                small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
            small.save(target, optimize=True)


if __name__ == "__main__":
    for name in PAGES:
        redraw(name)
