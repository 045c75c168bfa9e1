"""Bring into the site the files outside docs/ that the manual shows or links to.

Pages keep the links that work in the repository, and each is redirected as its page is built.
"""

from __future__ import annotations

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

IN_NAVIGATION = {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}
OUTSIDE = "repository/"
PICTURES = (".png", ".jpg", ".svg")
# Code is matched first, so that nothing in it is taken for a link.
LINK = re.compile(
    r"^(?P<fence>`{3,}).*?^(?P=fence)|`[^`\n]*`|(?<=\]\()(?P<target>(?![a-z]+:|/)[^)#\s]+)",
    re.S | re.M,
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.docs_dir).parent
    for path in IN_NAVIGATION:
        files.append(_brought(root, path, config))
    unread = list(files.documentation_pages())
    for page in unread:
        for link in LINK.finditer(page.content_string):
            path = _resolved(link["target"], page) if link["target"] else "docs/"
            is_outside = not path.startswith(("docs/", "../")) and (root / path).is_file()
            if is_outside and _in_site(path) not in files.src_uris:
                files.append(brought := _brought(root, path, config))
                unread += [brought] if brought.is_documentation_page() else []
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def redirected(link: re.Match[str]) -> str:
        if not link["target"]:
            return link[0]
        target = _in_site(_resolved(link["target"], page.file))
        return posixpath.relpath(target, posixpath.dirname(page.file.src_uri) or ".")

    return LINK.sub(redirected, markdown)


def _resolved(target: str, page: File) -> str:
    """The path in the repository that a link on this page means."""
    if page.src_uri in IN_NAVIGATION.values():
        folder = ""
    elif page.src_uri.startswith(OUTSIDE):
        folder = posixpath.dirname(page.src_uri.removeprefix(OUTSIDE))
    else:
        folder = posixpath.dirname(f"docs/{page.src_uri}")
    return posixpath.normpath(posixpath.join(folder, target))


def _in_site(path: str) -> str:
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    # MkDocs leaves out whatever begins with a dot.
    visible = f"{OUTSIDE}{path}".replace("/.", "/_")
    return IN_NAVIGATION.get(
        path, visible if path.endswith((".md", *PICTURES)) else f"{visible}.md"
    )


def _brought(root: Path, path: str, config: MkDocsConfig) -> File:
    content = (root / path).read_bytes()
    if not path.endswith((".md", *PICTURES)):
        language = posixpath.splitext(path)[1].lstrip(".") or "text"
        content = f"# `{path}`\n\n`````{language}\n".encode() + content + b"\n`````\n"
    level = InclusionLevel.INCLUDED if path in IN_NAVIGATION else InclusionLevel.NOT_IN_NAV
    return File.generated(config, _in_site(path), content=content, inclusion=level)
