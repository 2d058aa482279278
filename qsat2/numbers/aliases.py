"""Types for the numbers, vectors and matrices that users pass."""

from collections.abc import Iterable
from typing import Any, Protocol, SupportsComplex, SupportsFloat, SupportsIndex, TypeAlias

from numpy.typing import NDArray

# Python's, NumPy's, SymPy's, gmpy2's and FLINT's numbers, or a string in the grammar of entries.
Number: TypeAlias = complex | str | SupportsComplex | SupportsFloat | SupportsIndex


class SupportsArray(Protocol):
    """NumPy's and SymPy's matrices, and Qiskit's states and operators."""

    def __array__(self) -> NDArray[Any]: ...


class SupportsFull(Protocol):
    """QuTiP's objects."""

    def full(self) -> NDArray[Any]: ...


class SupportsToArray(Protocol):
    """SciPy's sparse matrices."""

    def toarray(self) -> NDArray[Any]: ...


VectorLike: TypeAlias = Iterable[Number] | SupportsArray | SupportsFull | SupportsToArray
MatrixLike: TypeAlias = Iterable[Iterable[Number]] | SupportsArray | SupportsFull | SupportsToArray
PairsLike: TypeAlias = Iterable[Iterable[SupportsIndex]] | SupportsArray


# One ket, a ket for each pair, or either as coordinates.
KetsLike: TypeAlias = VectorLike | MatrixLike | Iterable[MatrixLike]


# One qubit, or a sequence of one or two.
QubitsLike: TypeAlias = SupportsIndex | Iterable[SupportsIndex]


class HasName(Protocol):
    """SymPy's symbols."""

    @property
    def name(self) -> str: ...


# The names of parameters. One string may hold several, as in "J h".
NamesLike: TypeAlias = str | HasName | Iterable[str | HasName]


class HasClauses(Protocol):
    """PySAT's formulas."""

    @property
    def clauses(self) -> Iterable[Iterable[SupportsIndex]]: ...


ClausesLike: TypeAlias = PairsLike | HasClauses


# Plugins decide which operators are read, so no type can be ruled out.
OperatorLike: TypeAlias = object
