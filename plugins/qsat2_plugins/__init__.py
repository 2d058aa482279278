"""The built-in observers and readers. They register through the same hooks as any plugin's."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from qsat2 import hookimpl
from qsat2_plugins.counter import OperationCounter
from qsat2_plugins.progress import Progress
from qsat2_plugins.trace import Trace

if TYPE_CHECKING:
    from qsat2 import Hamiltonian

__all__ = ["OperationCounter", "Progress", "Trace"]


@hookimpl
def qsat2_observers() -> Mapping[str, Callable[..., OperationCounter | Progress | Trace]]:
    return {"counter": OperationCounter, "progress": Progress, "trace": Trace}


@hookimpl(trylast=True)
def qsat2_read_operator(operator: object) -> "Hamiltonian | None":
    from qsat2_plugins.readers import read_operator

    return read_operator(operator)
