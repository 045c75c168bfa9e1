"""Write a page to a folder: one self-contained HTML report, its figures, tables and workbook."""

from __future__ import annotations

import base64
import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from oleoduct import __version__
from oleoduct.errors import InputError
from oleoduct.report.page import Page, Picture, Sheet
from oleoduct.report.workbook import workbook
from oleoduct.units.display import absolute_pressures, shows_gauge

LEDGER = ".oleoduct.json"
"""Digests of the files written to a folder, to tell them from any that a person made or edited."""


def write_page(
    page: Page, folder: Path, overwrite: bool = False, tables: Sequence[Sheet] = ()
) -> Path:
    """`tables` are to be CSV files. They are the page's sheets as made with absolute pressures."""
    images = {picture.name: png(picture) for picture in page.figures}
    files = {f"{page.name}.html": html(page, images).encode()}
    files |= {f"{name}.png": image for name, image in images.items()}
    files[f"{page.name}.xlsx"] = workbook(page)
    with absolute_pressures():
        files |= {f"{sheet.name}.csv": csv(sheet) for sheet in tables}
    for attachment in page.attachments:
        content = attachment.content(folder.resolve())
        files[attachment.name] = content.encode() if isinstance(content, str) else content
    write_files(folder, files, overwrite)
    return folder / f"{page.name}.html"


def write_files(
    folder: Path, files: Mapping[str, bytes], overwrite: bool = False, listed: bool = True
) -> None:
    """Write all of the files or, if one would replace somebody's work, none. Those that are
    `listed` in the folder's ledger may be replaced later, as long as they are unchanged."""
    try:
        ledger = _ledger(folder)
        for name, content in files.items():
            path = folder / name
            if overwrite or not path.exists():
                continue
            if _digest(path.read_bytes()) not in (ledger.get(name), _digest(content)):
                raise InputError(
                    "exists, and is not as Oleoduct wrote it. Move it, choose another folder, or "
                    "replace it with --force (overwrite=True in Python).",
                    str(path),
                )
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
            ledger[name] = _digest(content)
        if listed:
            (folder / LEDGER).write_text(json.dumps(ledger, indent=1), encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror}. Close it if it is open, or choose another"
            " folder.",
            str(error.filename or folder),
        ) from None


def png(picture: Picture) -> bytes:
    buffer = io.BytesIO()
    picture.draw().savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return buffer.getvalue()


def csv(sheet: Sheet) -> bytes:
    from oleoduct.tables import write_csv

    buffer = io.StringIO(newline="")
    write_csv(buffer, sheet.headers, sheet.rows())
    return buffer.getvalue().encode("utf-8-sig")


def html(page: Page, images: Mapping[str, bytes] | None = None) -> str:
    images = images or {picture.name: png(picture) for picture in page.figures}
    encoded = {name: base64.b64encode(image).decode() for name, image in images.items()}
    return _filled("report.html", page=page, images=encoded, version=__version__)


def as_fragment(page: Page) -> str:
    """What a terminal shows of a page, as HTML for a notebook's cell."""
    return _filled("fragment.html", page=page)


def _filled(template: str, **values: object) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("oleoduct.report", ".")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return environment.get_template(template).render(values, gauge=shows_gauge())


def _ledger(folder: Path) -> dict[str, str]:
    try:
        ledger = json.loads((folder / LEDGER).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return ledger if isinstance(ledger, dict) else {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
