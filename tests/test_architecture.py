"""The rules that keep the core, the backends and the checker apart."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import oracle
import qsat2
import qsat2_backends
import qsat2_plugins
from fields import GaussianField, MinimalField

PACKAGE = Path(qsat2.__file__).parent


def loaded_after(code):
    output = subprocess.check_output([sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"], text=True)
    return {name.partition(".")[0] for name in output.split()}


def test_a_rational_solve_imports_nothing_heavy():
    loaded = loaded_after("import qsat2; qsat2.solve(qsat2.generate('integer', 5, graph='ring')).to_json()")
    assert not loaded & {"sympy", "flint", "scipy", "matplotlib", "tqdm", "loky", "qiskit", "distributed"}


@pytest.mark.parametrize("algorithm", ["solveq", "bravyi"])
@pytest.mark.parametrize(
    ("field", "prefixes"), [(MinimalField, ("rational", "ring-n")), (GaussianField, ("gaussian",))]
)
def test_elements_stay_opaque(field, prefixes, algorithm):
    for case in [case for case in oracle.CASES if case["name"].startswith(prefixes)][:60]:
        instance = qsat2.parse(case["text"])
        result = qsat2.solve(instance, field(), algorithm)
        oracle.check(*oracle.read(case["text"]), result, case["dimension"])
        qsat2.verify(instance, result)
        assert qsat2.count(instance, field()) == case["dimension"]


def test_long_walks_stay_opaque():
    instance = qsat2.generate("integer", 300, graph="ring")
    state = qsat2.solve(instance, MinimalField()).state
    expected = qsat2.solve(instance).state[200].to_numpy().conj()
    assert abs(state[200].to_numpy() @ expected) == pytest.approx(1)
    assert abs(state.to_array()[200] @ expected) == pytest.approx(1)


def test_every_public_name_exists():
    assert all(getattr(qsat2, name) for name in qsat2.__all__)
    assert (PACKAGE / "py.typed").exists()


def test_no_two_modules_or_folders_share_a_name():
    """A command's module is named after the command, and a class's own module may be named after its folder."""
    roots = [Path(package.__file__).parent for package in (qsat2, qsat2_backends, qsat2_plugins)]
    paths = [path for root in roots for path in root.rglob("*.py") if path.parent.name != "commands"]
    names = Counter(
        (path.parent.name if path.stem == "__init__" else path.stem).removesuffix("s")
        for path in paths
        if f"{path.stem}s" != path.parent.name
    )
    assert [name for name, count in names.items() if count > 1] == []
    assert len(list(PACKAGE.glob("*.py"))) <= 12
