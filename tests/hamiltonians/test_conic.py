import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import clarabel
import numpy as np
import pytest
from scipy import sparse

from qsat2.hamiltonians.conic import Blocks, maximise_minima
from qsat2.runtime.deadline import Deadline

X, Z = np.array([[0, 1], [1, 0]], complex), np.diag([1, -1]).astype(complex)


def shared(rows=((1, 1),), targets=(6,), seconds=None, on_step=lambda gap: None):
    """The lowest eigenvalues of 4 X + a Z and 4 X + b Z. With a + b = 6, their sum is at most -10."""
    blocks = Blocks(np.array([4 * X, 4 * X]), Z[None], sparse.eye_array(2, format="csr"), np.ones(2))
    equations = sparse.csr_array(np.array(rows, float))
    return maximise_minima([blocks], equations, np.array(targets, float), Deadline(seconds), on_step)


def test_the_optimum_from_any_thread():
    with ThreadPoolExecutor(1) as executor:
        for optimum in shared(), executor.submit(shared).result():
            assert optimum.x == pytest.approx([3, 3], abs=1e-3) and optimum.minima[0].sum() == pytest.approx(-10)


def test_a_certificate_of_infeasibility_is_not_taken_for_a_point():
    assert shared([(1, 1), (1, 1)], [6, 7]) is None


def test_out_of_time_there_is_still_a_proposal():
    assert shared(seconds=1e-9).minima[0].sum() != pytest.approx(-10)


@pytest.fixture
def on_entering_the_callback(monkeypatch):
    """Do something once between Clarabel and our callback, then hold Clarabel there until it is told to stop."""
    real, answers = clarabel.DefaultSolver, []

    def install(action):
        class Solver:
            def __init__(self, *problem):
                self._solver = real(*problem)
                self.solve = self._solver.solve

            def set_termination_callback(self, callback):
                def entered(info):
                    if not answers:
                        answers.append(False)
                        action()
                        patience = Deadline(30)
                        while not (callback(info) or patience.passed):
                            time.sleep(0.001)
                    answers.append(callback(info))
                    return answers[-1]

                self._solver.set_termination_callback(entered)

        monkeypatch.setattr(clarabel, "DefaultSolver", Solver)
        return answers

    return install


def test_one_interrupt_stops_clarabel_at_once(on_entering_the_callback, capfd):
    answers = on_entering_the_callback(lambda: signal.raise_signal(signal.SIGINT))
    threads, earlier = threading.active_count(), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            shared()
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert (answers, capfd.readouterr().err) == ([False, True], "") and threading.active_count() <= threads


def test_an_error_of_the_listener_stops_clarabel(on_entering_the_callback):
    answers = on_entering_the_callback(lambda: None)
    with pytest.raises(ZeroDivisionError):
        shared(on_step=lambda gap: 1 / 0)
    assert answers == [False, True]
