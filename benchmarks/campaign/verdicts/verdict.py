"""What the campaign makes of one case."""

from __future__ import annotations

from dataclasses import dataclass

AGREEMENT = 1e-5
SILENT = ("wrong", "missed flow")
FAILURES = ("unsolved", "false cause", "crash", "slow", "flawed", *SILENT)


@dataclass
class Verdict:
    """The `outcome` is solved, refused, undecided (the reference gave up), or one of `FAILURES`."""

    outcome: str
    detail: str = ""
    error: float = 0.0
    seconds: float = 0.0
