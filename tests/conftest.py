import os

import pytest
from hypothesis import HealthCheck, settings

from qsat2.cli import main

# Small matrices only: extra threads would fight the other test process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("QSAT2_EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and give its status, output and errors."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            status = exit_.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def without_flow(monkeypatch):
    """Diagonal models then go through the general search, for which they make plain examples."""
    monkeypatch.setattr(
        "qsat2.hamiltonians.terms.pauli_model.PauliModel.axes", property(lambda model: -1 - model.degrees)
    )
