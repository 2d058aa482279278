"""`help()` on any public name gives its arguments and its result, and its example runs."""

import doctest
import inspect
import re
from functools import cached_property

import numpy as np
import pytest

import qsat2
import qsat2.algebraic
import qsat2.reporting
import qsat2.testing
import qsat2_backends
import qsat2_plugins

MAIN = ("solve", "verify", "count", "solutions", "average", "ground_state", "energy_bounds", "Instance", "Hamiltonian")


def public_objects():
    for module in (qsat2, qsat2.algebraic, qsat2.reporting, qsat2_backends, qsat2_plugins):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isroutine(value) or inspect.isclass(value):
                yield name, value
            # The members of a field are those of the protocol, which describes them.
            if inspect.isclass(value) and (module is qsat2 or not hasattr(value, "from_rational")):
                for member, raw in vars(value).items():
                    if not member.startswith("_") and isinstance(raw, property | cached_property):
                        yield f"{name}.{member}", raw
                    elif not member.startswith("_") and inspect.isfunction(getattr(raw, "__func__", raw)):
                        yield f"{name}.{member}", getattr(value, member)


PUBLIC = dict(public_objects())


def omissions(name, value):
    text = inspect.getdoc(value)
    if not text:
        return ["a docstring"]
    if not inspect.isroutine(value) or isinstance(value, cached_property) or name.startswith("Field"):
        return []
    signature = inspect.signature(value)
    missing = [p for p in signature.parameters if p != "self" and not re.search(rf"\b{p}\b.*:|`{p}\b", text)]
    if signature.return_annotation not in (None, "None") and not re.search("Returns:|Yields:", text):
        missing.append("its result")
    return missing


def test_arguments_and_results_are_described():
    assert {name: missing for name, value in PUBLIC.items() if (missing := omissions(name, value))} == {}


def test_the_main_calls_have_examples():
    assert [name for name in MAIN if ">>>" not in inspect.getdoc(PUBLIC[name])] == []


@pytest.mark.parametrize("name", [name for name, value in PUBLIC.items() if ">>>" in (value.__doc__ or "")])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"qsat2": qsat2, "np": np}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted and not failed
