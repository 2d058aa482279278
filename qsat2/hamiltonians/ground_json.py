"""Ground states as JSON. Reading checks shapes; `verify` checks claims. docs/formats.md describes the keys."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from qsat2.errors import InputError, excerpt, located
from qsat2.field import Entry, Root
from qsat2.formats.file_kinds import Document, FileKind
from qsat2.formats.json_values import float_array, index_array, list_of, loaded, member, require_format, roots_in
from qsat2.formats.qsat.qsat_reader import parse_qsat
from qsat2.formats.qsat.qsat_writer import qsat_chunks
from qsat2.formats.result_json.result_reader import parse_result
from qsat2.formats.result_json.result_writer import json_chunks
from qsat2.formats.text import plain
from qsat2.hamiltonians.decomposition.record import (
    Balanced,
    Decomposition,
    DualCertificate,
    Evidence,
    Margin,
    MinimumCut,
    Patches,
    Polarised,
)
from qsat2.instances.instance import Instance, table_of
from qsat2.instances.qubits import checked_size
from qsat2.numbers import expression as ex
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.notation.printer import format_entry, format_root
from qsat2.results.result import Result

FORMAT = 1


class StoredGround(NamedTuple):
    """Energies are entries if the decomposition is exact. `remarks` are further findings, which `verify` does not
    check."""

    frustration_free: bool | None
    energy: Entry | float | None
    lower_bound: Entry | float
    notes: tuple[str, ...]
    remarks: Mapping[str, object]
    decomposition: Decomposition
    evidence: Evidence | None
    instance: Instance
    result: Result


@isolated
def ground_chunks(ground: StoredGround, only: Iterable[int] | None, max_bytes: int | None) -> Iterator[str]:
    """Whatever can be refused is refused here, before the first chunk."""
    decomposition, result = ground.decomposition, json_chunks(ground.result, only, max_bytes)
    spell = format_entry if decomposition.exact else float
    numbers = [
        ground.lower_bound,
        decomposition.constant,
        *decomposition.minima,
        *chain(*decomposition.shares),
    ] * decomposition.exact
    head = {
        "format": FORMAT,
        "frustration_free": ground.frustration_free,
        "exact": decomposition.exact,
        "num_qubits": decomposition.num_qubits,
        "energy": None if ground.energy is None else spell(ground.energy),
        "lower_bound": spell(ground.lower_bound),
        "notes": ground.notes,
        "remarks": ground.remarks,
        "fields": [format_root(root) for root in ex.generators(numbers) if type(root) is Root],
        "division": {
            "constant": spell(decomposition.constant),
            "qubits": decomposition.qubits.tolist(),
            "kinds": decomposition.kinds.tolist(),
            "shares": [list(map(spell, row)) for row in decomposition.shares],
            "minima": list(map(spell, decomposition.minima)),
            "owners": decomposition.owners.tolist(),
            **({"rounding": decomposition.rounding} if decomposition.rounding else {}),
        },
        "evidence": _evidence_data(ground.evidence),
    }
    lines = (f" {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items())
    instance = (json.dumps(chunk)[1:-1] for chunk in qsat_chunks(table_of(ground.instance)))
    return chain(["{\n"], lines, [' "instance": "'], instance, ['",\n "result": '], result, ["}\n"])


def _evidence_data(evidence: Evidence | None) -> dict[str, object] | None:
    if evidence is None or isinstance(evidence, Balanced):
        return None if evidence is None else {"kind": "balanced"}
    if isinstance(evidence, Polarised):
        return {"kind": "polarised", "axis": "XYZ"[evidence.axis], "occupations": evidence.occupations.T.tolist()}
    if isinstance(evidence, MinimumCut):
        return {"kind": "cut", "spins": evidence.spins.tolist()}
    densities, kinds = evidence.certificate
    certificate = {"densities": np.stack([densities.real, densities.imag], axis=-1).tolist(), "kinds": kinds.tolist()}
    if isinstance(evidence, Patches):
        return {"kind": "patches", "labels": evidence.labels.tolist(), **certificate}
    return {"kind": "margin", "step": evidence.step, **certificate}


@isolated
def parse_ground(document: Document) -> StoredGround:
    document.require("a stored ground state", FileKind.GROUND_STATE)
    data = loaded(plain(document.text), document.name)
    with located(document.name):
        require_format(data, FORMAT)
        if "frustration_free" not in data:
            raise InputError("'frustration_free' is missing")
        numbers = _Numbers(member(data, "exact", bool), roots_in(data))
        with located("'division'"):
            decomposition = _decomposition(
                member(data, "division", dict), checked_size(member(data, "num_qubits", int)), numbers
            )
        with located("'evidence'"):
            evidence = _evidence(member(data, "evidence", dict, required=False), len(decomposition.qubits))
        return StoredGround(
            member(data, "frustration_free", bool, required=False),
            None if data.get("energy") is None else numbers.one(data, "energy"),
            numbers.one(data, "lower_bound"),
            tuple(list_of(data, "notes", str, required=False) or ()),
            member(data, "remarks", dict, required=False) or {},
            decomposition,
            evidence,
            parse_qsat(member(data, "instance", str), "'instance'", {}),
            parse_result(json.dumps(member(data, "result", dict)), "'result'"),
        )


class _Numbers(NamedTuple):
    """Exact numbers are strings in the grammar of entries, and rounded ones are JSON's own."""

    exact: bool
    roots: Mapping[str, Root]

    def one(self, data: Any, key: str) -> Entry | float:
        if not self.exact:
            return float(float_array({key: [member(data, key, float)]}, key)[0])
        return self.entry(member(data, key, str), key)

    def entry(self, text: object, key: str) -> Entry:
        with located(repr(key)):
            entry, decimal = parse_entry(text, self.roots) if isinstance(text, str) else (mpq(0), True)
            if decimal:
                raise InputError(f"expected an exact number in quotes, not {excerpt(str(text))}")
        return entry


def _decomposition(data: Any, num_qubits: int, numbers: _Numbers) -> Decomposition:
    decomposition = Decomposition(
        num_qubits,
        index_array(data, "qubits", range(-1, num_qubits), 2),
        index_array(data, "kinds", range(len(member(data, "minima", list)))),
        tuple(tuple(numbers.entry(text, "shares") for text in row) for row in list_of(data, "shares", list))
        if numbers.exact
        else float_array(data, "shares", 6),
        tuple(numbers.entry(text, "minima") for text in data["minima"])
        if numbers.exact
        else float_array(data, "minima"),
        numbers.one(data, "constant"),
        numbers.exact,
        index_array(data, "owners", range(len(data["qubits"]))),
        float(float_array({"rounding": [member(data, "rounding", float, required=False) or 0.0]}, "rounding")[0]),
    )
    if len(decomposition.kinds) != len(decomposition.qubits):
        raise InputError("'kinds' must have an item for each of 'qubits'")
    if len(decomposition.shares) != len(decomposition.minima) or any(len(row) != 6 for row in decomposition.shares):
        raise InputError("'shares' must have six numbers for each of 'minima'")
    return decomposition


def _evidence(data: Any, num_terms: int) -> Evidence | None:
    if data is None:
        return None
    if (kind := member(data, "kind", str)) == "balanced":
        return Balanced()
    if kind == "cut":
        return MinimumCut(index_array(data, "spins", range(-1, 2)))
    if kind == "polarised":
        if (axis := member(data, "axis", str)) not in ("X", "Y", "Z"):
            raise InputError(f"the axis must be X, Y or Z, not {excerpt(axis)}")
        return Polarised("XYZ".index(axis), float_array(data, "occupations", 2).T)
    if kind not in ("patches", "margin"):
        raise InputError(f"the kind must be balanced, cut, patches, margin or polarised, not {excerpt(kind)}")
    densities = float_array(data, "densities", 4, 4, 2) @ np.array([1, 1j])
    certificate = DualCertificate(densities, index_array(data, "kinds", range(len(densities))))
    if kind == "patches":
        return Patches(certificate, index_array(data, "labels", range(-1, num_terms)))
    return Margin(certificate, member(data, "step", float))
