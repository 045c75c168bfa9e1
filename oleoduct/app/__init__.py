"""The workbench: a local page over the studies, with no physics of its own.

`Workspace` is all that one tab holds. `form`, `views` and `charts` describe the page from it as
plain data, which `screen` hands to the three components in `browser`. Only `screen`, `widgets` and
`server` know NiceGUI.
"""
