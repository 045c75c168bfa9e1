"""The same lines, solved without Oleoduct."""
