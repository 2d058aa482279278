"""The built-in backends. They register through the same hooks as any plugin's."""

from collections.abc import Callable, Mapping

from qsat2 import Backend, Field, hookimpl
from qsat2_backends.choices import (
    AutoBackend,
    ComplexBackend,
    GenericBackend,
    NumberFieldBackend,
    RationalBackend,
    TowerBackend,
)
from qsat2_backends.towers.tower import Tower

__all__ = [
    "AutoBackend",
    "ComplexBackend",
    "GenericBackend",
    "NumberFieldBackend",
    "RationalBackend",
    "Tower",
    "TowerBackend",
]


@hookimpl
def qsat2_backends() -> Mapping[str, Callable[..., Backend]]:
    kinds = (AutoBackend, RationalBackend, NumberFieldBackend, TowerBackend, ComplexBackend, GenericBackend)
    return {kind.name: kind for kind in kinds}


@hookimpl(trylast=True)
def qsat2_extend_field(field: Field, on_extension: Callable[[str], None] | None) -> Field:
    return Tower(field, on_extension)
