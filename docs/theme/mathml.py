"""Typeset LaTeX as MathML while the site is built, so that a reader needs no script or font.

It takes what git hosts typeset: a `math` fence, a block between `$$`, and $`...`$ in a line.
"""

from __future__ import annotations

import html
import logging
import re
from functools import cache

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.pages import Page
from pymdownx.arithmatex import arithmatex_fenced_format

log = logging.getLogger("mkdocs.hooks.mathml")

BLOCK = re.compile(r'<div class="arithmatex">\\\[(.*?)\\\]</div>', re.S)
INLINE = re.compile(r"\$<code>([^<]*)</code>\$")
# After a bracket or an equals sign, a browser would space it as a subtraction.
LEADING_MINUS = re.compile(r"((?:[(\[]|&#x000(?:28|5B|3C|3D|3E);)</mo>)<mo>(?=&#x02212;)")
# It would also leave a wide space on each side of a slash, or of a name such as max.
TIGHT = re.compile(r"<mo>(?=&#x0002F;|[a-z]+<)")
UNKNOWN_COMMAND = re.compile(r">(\\[A-Za-z]+)<")


def on_config(config: MkDocsConfig) -> None:
    fence = {
        "name": "math",
        "class": "arithmatex",
        "format": arithmatex_fenced_format(mode="generic"),
    }
    config.mdx_configs.setdefault("pymdownx.superfences", {})["custom_fences"] = [fence]


def on_page_content(content: str, page: Page, **_: object) -> str:
    content = BLOCK.sub(lambda m: f'<div class="equation">{_mathml(m[1], "block")}</div>', content)
    content = INLINE.sub(lambda m: _mathml(m[1], "inline"), content)
    for command in UNKNOWN_COMMAND.findall("".join(re.findall(r"<math.*?</math>", content))):
        log.warning("%s has the LaTeX command %s, which is not known.", page.file.src_uri, command)
    return content


@cache
def _mathml(latex: str, display: str) -> str:
    mathml = convert(html.unescape(latex).strip(), display=display)
    mathml = TIGHT.sub('<mo lspace="0" rspace="0">', mathml)
    return LEADING_MINUS.sub(r'\1<mo form="prefix">', mathml)
