"""Proxies of a field."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import qsat2
from fields import MinimalField
from qsat2_backends import NumberFieldBackend
from qsat2_plugins import OperationCounter


def wrapping(wrapper):
    return SimpleNamespace(qsat2_attach=lambda probe: probe.wrap_field(wrapper))


@pytest.mark.parametrize("backend", ["rational", "numberfield", "tower", "complex"])
def test_a_proxy_changes_no_answer(backend):
    instance = qsat2.generate("planted", 400, graph="lattice", seed=2)
    direct, proxied = (qsat2.solve(instance, backend, observers=o) for o in ([], [wrapping(qsat2.FieldProxy)]))
    qsat2.verify(instance, proxied)
    assert proxied.state.bloch_vectors() == pytest.approx(direct.state.bloch_vectors())


def test_a_proxy_invents_no_member():
    proxy = qsat2.FieldProxy(MinimalField())
    assert isinstance(proxy, qsat2.Field) and not any(hasattr(proxy, name) for name in ("sqrt", "neg", "arrays"))


def test_whole_arrays_do_not_bypass_a_proxy():
    seen = Counter()

    class Watching(qsat2.FieldProxy):
        def conj(self, a):
            seen["conj"] += 1
            return self.inner.conj(a)

    qsat2.solve(qsat2.generate("integer", 1001, graph="chain"), observers=[wrapping(Watching)], cache=False)
    assert seen["conj"] == 4 * 1000


def test_the_counter_sees_the_sums_that_make_entries_of_coordinates():
    class Plain(qsat2.FieldProxy):
        """The field's arrays, without their short cut."""

        def call_on_arrays(self, name, operation, *arguments):
            return None if name == "from_coordinates" else operation(*arguments)

    coordinates = np.random.default_rng(0).integers(1, 99, (100, 4, 2))
    chain = qsat2.Instance.from_arrays(101, [(q, q + 1) for q in range(100)], coordinates, basis=[1, "i"])
    quick, plain = OperationCounter(), OperationCounter()
    qsat2.solve(chain, NumberFieldBackend(), observers=[quick])
    qsat2.solve(chain, NumberFieldBackend(), observers=[wrapping(Plain), plain])
    assert quick.records() and quick.counts == plain.counts and quick.by_phase["input"] >= 3 * 400
