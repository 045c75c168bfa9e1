"""What a historian says of each reading: a word such as `Bad`, or a code of OPC."""

from __future__ import annotations

import re
from collections.abc import Collection

from oleoduct.errors import Notice, quoted
from oleoduct.tables.formats.grid import is_gap_marker
from oleoduct.tables.table import listed

_GOOD = re.compile(r"(?i)(?:good|ok|valid|normal|buen[oa]|v[aá]lid[oa]|running|online)(?![a-z]).*|")
_BAD = re.compile(
    r"(?i)(?:bad|uncertain|questionable|doubtful|suspect|substitut|stale|fail|fault|invalid|not "
    r"|mal[oa]|dudos|inciert|inv[aá]lid|falla).*"
)
_FLAG = re.compile(r"(?i)(?:is\W?)?(?:(good)|questionable|substituted)")
_GOOD_IN_OPC_DA = range(192, 256)
_NOT_GOOD_IN_OPC_UA = 0x4000_0000


def judged(marks: Collection[str], header: str, source: str) -> tuple[set[str], list[Notice]]:
    """Those of a column's distinct marks that condemn a reading, and a warning of any unknown.

    Zero is good in OPC UA and bad in OPC DA, so the other codes in the column must tell which.
    """
    place = f"{source}, {quoted(header)}"
    if flag := _FLAG.fullmatch(header):
        against = ("false", "0", "no") if flag[1] else ("true", "1", "yes")
        if all(mark.lower() in ("", "true", "false", "0", "1", "yes", "no") for mark in marks):
            return {mark for mark in marks if mark.lower() in against}, []
    codes = {mark: int(mark) for mark in marks if re.fullmatch("[0-9]{1,10}", mark)}
    words = [mark for mark in marks if mark not in codes and not _GOOD.fullmatch(mark)]
    bad = {mark for mark in words if _BAD.fullmatch(mark) or is_gap_marker(mark)}
    unknown = [mark for mark in words if mark not in bad]
    if any(code in _GOOD_IN_OPC_DA for code in codes.values()):
        bad |= {mark for mark, code in codes.items() if code % 256 not in _GOOD_IN_OPC_DA}
    elif any(code >= _NOT_GOOD_IN_OPC_UA for code in codes.values()):
        bad |= {mark for mark, code in codes.items() if code >= _NOT_GOOD_IN_OPC_UA}
    else:
        unknown += codes
    if not unknown or len(marks) == 1:
        return bad, []
    message = (
        f"{place}: it is not known whether {listed(map(quoted, sorted(unknown)))} means a good"
        " reading, so those are used. Write Good or Bad in that column, to settle it."
    )
    return bad, [Notice("unknown_quality", message)]
