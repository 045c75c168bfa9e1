"""Operations on two expressions, of which one is a scalar.

CasADi's own operators first ask what their arguments are, which takes seven times as long.
"""

from __future__ import annotations

from functools import partial

import casadi as ca

plus, minus, times, over, lesser, greater = (
    partial(ca.SX.binary, operation)
    for operation in (ca.OP_ADD, ca.OP_SUB, ca.OP_MUL, ca.OP_DIV, ca.OP_FMIN, ca.OP_FMAX)
)
