"""`Instance`: a set of constraints, as users build it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np

from qsat2 import limits
from qsat2.conversion.convert import is_real, to_entry
from qsat2.errors import InputError, LimitError, counted, located, wrong_type
from qsat2.instances.builder import Builder
from qsat2.instances.containers import has_values, warn_of_reading
from qsat2.instances.qubits import checked_size, rectangular
from qsat2.instances.substitution import table_at
from qsat2.instances.table import Table
from qsat2.numbers.aliases import (
    ClausesLike,
    KetsLike,
    MatrixLike,
    NamesLike,
    Number,
    PairsLike,
    QubitsLike,
    VectorLike,
)
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.printer import format_entry
from qsat2.numbers.parameters import declared


class Instance:
    """Constraints on one or two qubits each, numbered from 0 in the order that they are added.

    A constraint allows only some of the states of its qubits. A *ket* lists amplitudes, at any scale: of |0> and
    |1>, or of |00>, |01>, |10> and |11> with the first of the two qubits on the left. An amplitude is a number from
    Python, NumPy, SymPy, gmpy2 or FLINT, or a string such as "1/2 + sqrt(3)*i".

    Args:
        num_qubits: How many qubits there are. They are numbered from 0.
        parameters: Names of real numbers that have no value yet, and that amplitudes may use, as in "1 - cos(t)".

    Example:
        >>> instance = qsat2.Instance(3)
        >>> instance.forbid((0, 1), [0, 1, -1, 0])
        >>> instance.allow(1, [1, "sqrt(2)"])
        >>> instance
        <Instance: 3 qubits, 2 constraints, exact>
    """

    def __init__(self, num_qubits: int, parameters: NamesLike = ()) -> None:
        qubits, kinds, names = np.empty((0, 2), np.int32), np.empty(0, np.int32), declared(parameters)
        self._builder = Builder(Table(checked_size(num_qubits), qubits, kinds, parameters=tuple(names)))

    @property
    def num_qubits(self) -> int:
        """How many qubits there are."""
        return self._builder.num_qubits

    @property
    def exact(self) -> bool:
        """False if any entry was a float or a decimal."""
        return self._builder.table().exact

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of those that have no value yet."""
        return self._builder.table().parameters

    @isolated
    def at(self, /, **values: Number) -> Instance:
        """Give values to some or all of the parameters.

        A ket that becomes zero is left out: it forbids nothing, and allows nothing.

        Args:
            **values: A real number for each name. Exact ones, such as "4/5" or for an angle "pi/6", keep it exact.

        Returns:
            A new instance, whose constraints have the same indices.

        Raises:
            InputError: There is no such parameter, a value is not real, or an entry has a pole there.

        Example:
            >>> instance = qsat2.Instance(1, parameters=["t"])
            >>> instance.allow(0, ["cos(t)", "sin(t)"])
            >>> qsat2.solve(instance.at(t="pi/6")).state[0].to_sympy()
            [sqrt(3)/2, 1/2]
        """
        return instance_of(table_at(self._builder.table(), values))

    def __len__(self) -> int:
        return len(self._builder)

    def forbid(self, qubits: QubitsLike, *kets: VectorLike) -> None:
        """Demand that the state has no overlap with the kets: <k|psi> = 0 for each ket k.

        Args:
            qubits: One qubit, or two.
            *kets: One or more, each with 2 or 4 amplitudes. Together they are one constraint.

        Raises:
            InputError: A qubit is out of range, or a ket is zero or has the wrong length.

        Example:
            Without the singlet |01> - |10>, two spins have the three states of a triplet.

            >>> instance = qsat2.Instance(2)
            >>> instance.forbid((0, 1), [0, 1, -1, 0])
            >>> qsat2.count(instance)
            3
        """
        self._builder.add("forbid", qubits, kets)

    def allow(self, qubits: QubitsLike, *kets: VectorLike) -> None:
        """Demand that the state of these qubits is a combination of the kets.

        Args:
            qubits: One qubit, or two.
            *kets: One or more, each with 2 or 4 amplitudes.

        Raises:
            InputError: A qubit is out of range, or a ket is zero or has the wrong length.

        Example:
            >>> instance = qsat2.Instance(2)
            >>> instance.allow((0, 1), [1, 0, 0, 1])
            >>> qsat2.solve(instance).state[0].amplitudes
            ['1/sqrt(2)', '0', '0', '1/sqrt(2)']
        """
        self._builder.add("allow", qubits, kets)

    def add_projector(self, qubits: QubitsLike, matrix: MatrixLike) -> None:
        """Demand that a matrix annihilates the state.

        Args:
            qubits: One qubit, or two.
            matrix: 2x2 or 4x4, Hermitian, and with no negative eigenvalue. It need not be a projector.

        Raises:
            InputError: The matrix is not such a one.
        """
        self._builder.add("projector", qubits, matrix)

    @isolated
    def define_root(self, name: str, polynomial: str, near: Number) -> None:
        """Name an algebraic number for later string entries, as a `field` line does in a file.

        Args:
            name: What the entries will call it.
            polynomial: An irreducible polynomial in `name`, with rational coefficients.
            near: A number that is nearer to the root that is meant than to any other.

        Example:
            >>> instance = qsat2.Instance(1)
            >>> instance.define_root("w", "w^3 - 2", 1.26)
            >>> instance.allow(0, [1, "w^2"])
        """
        from qsat2.evaluation.roots import parse_root

        with located(f"the root {name}"):
            point, _ = to_entry(near, {})
            self._builder.define(parse_root(f"{name} : {polynomial} near {format_entry(point)}"))

    @classmethod
    @isolated
    def from_arrays(
        cls, n: int, pairs: PairsLike, kets: KetsLike, basis: Iterable[Number] | None = None, parameters: NamesLike = ()
    ) -> Instance:
        """Forbid one ket on each of many pairs. This is the fast way to build a large instance.

        Args:
            n: The number of qubits.
            pairs: Integers in the shape (m, 2).
            kets: A ket for each pair in the shape (m, 4), or one for all in the shape (4,). Integers are exact, and
                floats make the instance approximate. With `basis`, integer coordinates of shape (m, 4, d) or (4, d).
            basis: Any d exact numbers. An amplitude is the sum of its coordinates times these.
            parameters: Names that the kets or the basis may use.

        Returns:
            An instance whose constraint k is on `pairs[k]`.

        Example:
            A ring that forbids |01> - i|10> on every bond:

            >>> pairs = [(0, 1), (1, 2), (2, 3), (3, 0)]
            >>> ring = qsat2.Instance.from_arrays(4, pairs, [[0, 0], [1, 0], [0, -1], [0, 0]], basis=[1, "i"])
            >>> ring.exact, qsat2.count(ring)
            (True, 5)
        """
        from qsat2.instances.bulk import table_from_arrays

        return instance_of(table_from_arrays(checked_size(n), pairs, kets, basis, declared(parameters)))

    @classmethod
    def from_cnf(cls, clauses: ClausesLike, num_qubits: int | None = None) -> Instance:
        """The instance of a classical 2-SAT formula. Variable k is qubit k - 1, and true is |1>.

        Args:
            clauses: Lists of at most two DIMACS literals (k for "k is true", -k for "k is false"), an array in the
                shape (m, 2), or a PySAT `CNF`.
            num_qubits: The number of variables. By default, the highest that is used.

        Returns:
            An instance with a constraint for each clause.

        Example:
            >>> qsat2.count(qsat2.Instance.from_cnf([[1, 2], [-1, 2]]))
            2
        """
        from qsat2.instances.clauses import table_from_clauses

        return instance_of(table_from_clauses(clauses, num_qubits))

    def subset(self, indices: Iterable[SupportsIndex]) -> Instance:
        """Some of the constraints, such as those of an unsat core.

        Args:
            indices: Their numbers, in the order wanted.

        Returns:
            A new instance on the same qubits.
        """
        if has_values(indices):
            warn_of_reading("only the keys of the mapping are used, each as a constraint to keep: give a list of them")
        chosen = rectangular(indices, "constraint indices")
        if chosen.size and (chosen.ndim != 1 or chosen.dtype.kind not in "iu"):
            raise InputError("constraint indices must be a sequence of integers")
        if (bad := chosen[(chosen < 0) | (chosen >= len(self))]).size:
            raise InputError(f"constraint {bad[0]} is out of range: there are {len(self)}")
        return instance_of(self._builder.table().take(chosen.astype(np.intp).ravel()))

    def to_text(self) -> str:
        """The instance as `qsat2.parse` reads it.

        Returns:
            Text in the `.qsat` format.
        """
        from qsat2.formats.qsat.qsat_writer import qsat_text

        return qsat_text(self._builder.table())

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a `.qsat` file, or DIMACS if the name ends in .cnf or .dimacs, whole or not at all.

        Args:
            path: Its name, or "-" for standard output. It is compressed if the name ends in .gz, .xz or .bz2.

        Raises:
            InputError: The file cannot be written, or the name asks for DIMACS and a constraint is not classical.
        """
        from qsat2.formats.detection import write_instance

        write_instance(self._builder.table(), path)

    def __repr__(self) -> str:
        kind = "exact" if self.exact else "approximate"
        kind += f", with {', '.join(self.parameters)}" * bool(self.parameters)
        return f"<Instance: {counted(self._builder.num_qubits, 'qubit')}, {counted(len(self), 'constraint')}, {kind}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import instance_latex

        return instance_latex(self._builder.table())


def check_instance(instance: object, tolerance: object) -> None:
    if not isinstance(instance, Instance):
        raise wrong_type(instance, "an Instance")
    check_tolerance(tolerance)


def check_tolerance(tolerance: object) -> None:
    value = float(tolerance) if is_real(tolerance) else 0.0
    if value > limits.TOLERANCE:
        raise LimitError(f"the tolerance {tolerance!r} is above the limit of {limits.TOLERANCE}")
    if not value > 0:
        raise InputError(f"the tolerance must be above 0 and at most {limits.TOLERANCE}, not {tolerance!r}")


def table_of(instance: Instance) -> Table:
    """The other layers read an instance through this value, and through nothing else."""
    return instance._builder.table()  # noqa: SLF001


def instance_of(table: Table) -> Instance:
    instance = Instance(0)
    instance._builder = Builder(table)  # noqa: SLF001
    return instance
