"""Files however an editor saved them, or however they were damaged."""

import bz2
import gzip
import lzma
import os
import random
import warnings
from pathlib import Path

import pytest

import qsat2

EXAMPLES = Path(__file__).parents[2] / "examples"
QSAT = "# Schrödinger… à la carte\nqubits 3\nforbid 0 1 : 0, 1, -1, 0\nallow 2 : 1, sqrt(2)*i\n"
CNF = "c Schrödinger… à la carte\np cnf 3 2\n1 -2 0\n-3 0\n"
PAULIS = "# Schrödinger… à la carte\n-4/5 [X0 X1] +\n-1/5 [Z1]\n"

SAVED = {
    "utf-8 mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 big-endian, no mark": lambda t: t.encode("utf-16-be"),
    "utf-16 little-endian, no mark": lambda t: t.encode("utf-16-le"),
    "utf-32": lambda t: t.encode("utf-32"),
    "windows-1252": lambda t: t.encode("cp1252"),
    "mac roman": lambda t: t.encode("mac_roman"),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "line separators": lambda t: t.replace("\n", "\u2028").encode(),
    "no last line end": lambda t: t.rstrip().encode(),
    "blank lines": lambda t: ("\n \n" + t.replace("\n", " \n\t\n  ")).encode(),
    "tabs": lambda t: t.replace(" ", "\t").encode(),
    "no-break spaces": lambda t: t.replace(" ", "\xa0").encode(),
    "no-break spaces in a code page": lambda t: t.replace(" ", "\xa0").encode("cp1252"),
    "upper case": lambda t: t.upper().encode(),
    "lower case": lambda t: t.lower().encode(),
    "minus sign": lambda t: t.replace("-", "\u2212").encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
    "xz": lambda t: lzma.compress(t.encode("utf-16")),
    "bzip2": lambda t: bz2.compress(t.encode()),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("text", [QSAT, CNF, PAULIS], ids=["qsat", "cnf", "paulis"])
def test_however_it_was_saved(text, form, tmp_path):
    def read(data):
        (tmp_path / "file").write_bytes(data)
        path = tmp_path / "file"
        return (qsat2.Hamiltonian.read(path).to_instance() if text is PAULIS else qsat2.read(path)).to_text()

    assert read(SAVED[form](text)) == read(text.encode())


@pytest.mark.parametrize("form", [form for form in SAVED if "case" not in form])
def test_results_however_they_were_saved(form, tmp_path):
    instance = qsat2.parse(QSAT)
    text = qsat2.solve(instance).to_json()
    (tmp_path / "result").write_bytes(SAVED[form](text))
    assert qsat2.Result.read(tmp_path / "result").to_json() == text


def mutated(rng, data):
    pieces = [*b'0 1 -1 , ; : ( ) ^ / * sqrt( w i e9 . \n # % p [ ] { } " null 99999999999 \xff \x00'.split(b" "), b" "]
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        source = rng.randrange(len(data) + 1)
        data[start : start + rng.choice([0, 1, 1, 5])] = rng.choice(
            [rng.choice(pieces), b"", data[source : source + 9]]
        )
    return bytes(data)


@pytest.mark.parametrize("kind", ["qsat", "cnf", "json", "txt"])
def test_fuzzed_files_raise_only_input_errors(kind, tmp_path):
    rng, path, accepted = random.Random(kind), tmp_path / "fuzzed", 0
    instances = [qsat2.read(example) for example in sorted(EXAMPLES.glob("*.qsat"))]
    seeds = [example.read_bytes() for example in sorted(EXAMPLES.glob(f"*.{kind}"))]
    seeds = [b"\n".join(line for line in seed.splitlines() if line[:1] not in b"#c") for seed in seeds]
    seeds = [qsat2.solve(instance).to_json().encode() for instance in instances] if kind == "json" else seeds
    # Few damaged files are still valid, and some must be.
    rounds = max(int(os.environ.get("QSAT2_EXAMPLES", "1500")), 300)
    for _ in range(rounds):
        index = rng.randrange(len(seeds))
        path.write_bytes(mutated(rng, seeds[index]))
        try:
            with warnings.catch_warnings(action="ignore", category=qsat2.InputWarning):
                if kind == "json":
                    qsat2.verify(instances[index], qsat2.Result.read(path))
                elif kind == "txt":
                    qsat2.Hamiltonian.read(path)
                elif (instance := qsat2.read(path)).num_qubits < 1000:
                    result = qsat2.solve(instance)
                    if result.status != "unknown":
                        qsat2.verify(instance, result)
            accepted += 1
        except qsat2.InputError as error:
            assert "fuzzed" in str(error) or kind == "json"
        except qsat2.VerificationError:
            assert kind == "json"
    assert 0 < accepted < rounds
