"""The package's errors and warnings."""

from collections.abc import Iterator
from contextlib import contextmanager
from inspect import CO_VARARGS
from types import FunctionType, MethodType


class Qsat2Error(Exception):
    """The base of every error that qsat2 raises."""


class InputError(Qsat2Error, ValueError):
    """Bad input. The message names the place and the cause."""


class LimitError(InputError):
    """The request is valid, but beyond a stated limit."""


class BackendError(InputError):
    """The chosen backend cannot hold a number of the input."""


class VerificationError(Qsat2Error):
    """A result does not hold for the instance."""


class UndecidedError(Qsat2Error):
    """No answer was reached, in the time or at the precision given."""


class PluginError(Qsat2Error):
    """A plugin breaks its contract, or clashes with another."""


class MissingExtraError(Qsat2Error, ImportError):
    """An optional library is needed. The message gives the command that installs it."""


class InputWarning(UserWarning):
    """The input was read, but looks damaged, or asks for something that was not done."""


class PluginWarning(UserWarning):
    """A plugin was skipped."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error from the block."""
    try:
        yield
    except InputError as error:
        raise at(place, error) from None


def at(place: str, error: InputError) -> InputError:
    return type(error)(f"{place}: {error}")


_FILE_READERS = "qsat2.read, qsat2.Hamiltonian.read or qsat2.Result.read opens a file"
_FINDS_GROUND_STATE = "qsat2.ground_state takes it"
# By the name of a class, so that none of them has to be imported.
_USES = {
    "Instance": "qsat2.solve and qsat2.count take it",
    "Hamiltonian": f"{_FINDS_GROUND_STATE}, and its to_instance() gives an Instance",
    **dict.fromkeys(["SparsePauliOp", "SparseObservable", "QubitOperator", "CompositeOp"], _FINDS_GROUND_STATE),
    **dict.fromkeys(["PauliSum", "PauliString", "BinaryQuadraticModel"], _FINDS_GROUND_STATE),
    **dict.fromkeys(
        ["FermionOperator", "MajoranaOperator", "PolynomialTensor"],
        "map it to qubits first, as with openfermion.jordan_wigner",
    ),
    "PauliList": "give it coefficients with SparsePauliOp",
    "Result": "qsat2.verify(instance, result) takes it",
    "GroundState": "qsat2.verify(hamiltonian, ground) and qsat2.draw take it, and it has an .instance and a .result",
    "State": "it is one part of a Result",
    "Proof": "it is one part of a Result",
    "CNF": "qsat2.Instance.from_cnf takes it",
    "list": "qsat2.Instance.from_cnf takes clauses, and qsat2.Instance.from_arrays pairs and kets",
    "ndarray": "qsat2.Instance.from_arrays takes pairs and kets, and Hamiltonian.add a matrix",
    "Qobj": "qsat2.ground_state and Hamiltonian.add take an operator, and Instance.forbid a ket",
    "Graph": "qsat2.generate(family, graph=...) takes it",
    "IOBase": "give the file's name, or give what it holds to qsat2.parse",
    "str": _FILE_READERS,
    "PurePath": _FILE_READERS,
}


def wrong_type(value: object, wanted: str) -> InputError:
    """An error that says which call takes `value`, if one does. `wanted` is as in "an Instance"."""
    names = [cls.__name__.lstrip("_") for cls in type(value).__mro__]
    known = next((name for name in names if name in _USES), None)
    found = excerpt(value) if isinstance(value, str) else known if known in ("Result", "State") else names[0]
    return InputError(f"expected {wanted}, not {found}" + (f": {_USES[known]}" if known else ""))


def require_arguments(owner: object, name: str, arguments: tuple[str, ...]) -> None:
    """A plugin's member must take these arguments, in order."""
    if not takes(getattr(owner, name), len(arguments)):
        raise PluginError(
            f"{type(owner).__name__}.{name} must be a method that takes ({', '.join(('self', *arguments))})"
        )


def takes(member: object, count: int) -> bool:
    """False if it plainly cannot be called with so many arguments. `inspect.signature` is too slow for each solve."""
    if type(member) is type and type(member.__new__) is not FunctionType:
        member, count = member.__init__, count + 1  # type: ignore[misc]
    elif isinstance(member, MethodType):
        member, count = member.__func__, count + 1
    if not isinstance(member, FunctionType):
        return callable(member)
    code = member.__code__
    too_many = count > code.co_argcount and not code.co_flags & CO_VARARGS
    too_few = count < code.co_argcount - len(member.__defaults__ or ())
    return not (too_many or too_few or code.co_kwonlyargcount > len(member.__kwdefaults__ or ()))


def excerpt(text: str, length: int = 60) -> str:
    """Quote a user's text so that it is short and harmless in a terminal."""
    return repr(text if len(text) <= length else text[: length - 3] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
