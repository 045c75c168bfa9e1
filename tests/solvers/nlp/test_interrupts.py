import signal

import casadi as ca
import pytest

from oleoduct.solvers.nlp import ipopt as nlp
from oleoduct.solvers.nlp.blocks import BlockCalls


class PressesCtrlC(ca.Callback):
    """Sends the signal from inside IPOPT, at its first iteration."""

    def __init__(self):
        super().__init__()
        self.calls = 0
        self.construct("presses", {})

    def get_n_in(self):
        return ca.nlpsol_n_out()

    def get_sparsity_in(self, index):
        return ca.Sparsity(0, 0)

    def eval(self, _):
        self.calls += 1
        signal.raise_signal(signal.SIGINT)
        return [0]


def test_ctrl_c_within_ipopt_stops_the_caller(monkeypatch, capsys):
    callback = PressesCtrlC()
    monkeypatch.setitem(nlp._OPTIONS, "iteration_callback", callback)
    x = ca.SX.sym("x")
    program = nlp.Program({"x": x}, {"p": ca.SX.sym("p")}, (x - 3) ** 4, {"g": x}, BlockCalls())
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            program.solve({"p": 0}, {})
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (callback.calls, capsys.readouterr().err) == (1, "")
