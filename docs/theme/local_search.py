"""Let the search work in a site that is opened from the file system.

A browser starts no worker from a `file:` address, and the theme would fetch a substitute from the
web. A worker can start from text that is already in the page, so the site carries it that way.
"""

from __future__ import annotations

import json
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority

# The theme adds its own substitute unless one has this name.
SCRIPT = "theme/iframe-worker.js"
WORKER = """\
if (location.protocol === "file:") {
  const source = new Blob([%s], { type: "text/javascript" });
  window.Worker = class extends Worker {
    constructor() { super(URL.createObjectURL(source)); }
  };
}
"""


@event_priority(50)
def on_config(config: MkDocsConfig) -> None:
    config.extra["polyfills"] = [SCRIPT]


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    [worker] = site.glob("assets/javascripts/workers/search.*.js")
    script = WORKER % json.dumps(worker.read_text(encoding="utf-8"))
    (site / SCRIPT).write_text(script, encoding="utf-8")
