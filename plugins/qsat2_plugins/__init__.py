"""The built-in observers. They register through the same hooks as any plugin's."""

from collections.abc import Callable, Mapping

from qsat2 import hookimpl
from qsat2_plugins.counter import OperationCounter
from qsat2_plugins.progress import Progress
from qsat2_plugins.trace import Trace

__all__ = ["OperationCounter", "Progress", "Trace"]


@hookimpl
def qsat2_observers() -> Mapping[str, Callable[..., OperationCounter | Progress | Trace]]:
    return {"counter": OperationCounter, "progress": Progress, "trace": Trace}
