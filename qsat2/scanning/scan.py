"""`scan`: the one entry for instances and Hamiltonians."""

from __future__ import annotations

from qsat2.hamiltonians.hamiltonian import Hamiltonian, as_hamiltonian
from qsat2.instances.instance import Instance
from qsat2.numbers.aliases import Number, OperatorLike
from qsat2.numbers.isolation import isolated
from qsat2.runtime.deadline import Deadline
from qsat2.scanning.hamiltonian_scan import scan_hamiltonian
from qsat2.scanning.instance_scan import scan_instance
from qsat2.scanning.scan_range import checked_range
from qsat2.scanning.scan_result import ScanResult


@isolated
def scan(
    model: Instance | Hamiltonian | OperatorLike,
    parameter: str,
    low: Number,
    high: Number,
    time_limit: float | None = None,
) -> ScanResult:
    """Find the values of a parameter at which a Hamiltonian is frustration-free, or an instance is sat.

    Args:
        model: It has this one parameter without a value. Give values to any others with its `at`.
        parameter: The name.
        low: The least value to consider: a real number, or text such as "-pi/2".
        high: The greatest.
        time_limit: In seconds. When it has passed, the result holds what was found so far.

    Returns:
        The points and ranges that were found, and how much of that is proved.

    Raises:
        InputError: There is no such parameter, another one has no value, or the range is empty.
    """
    subject = model if isinstance(model, Instance) else as_hamiltonian(model)
    span = checked_range(getattr(subject, "parameters", ()), parameter, low, high)
    deadline = Deadline(time_limit, "scan")
    if isinstance(subject, Instance):
        return scan_instance(subject, span, deadline)
    return scan_hamiltonian(subject, span, deadline)
