"""Short forms for a terminal and for Jupyter."""

import json

import oracle
import qsat2
from qsat2.display.latex import text


def test_reprs_are_short():
    instance = qsat2.generate("integer", 3000, graph="ring")
    result = qsat2.solve(instance)
    assert repr(instance) == "<Instance: 3,000 qubits, 3,000 constraints, exact>"
    assert repr(result) == "<Result: sat, 3,000 qubits, rational, exact>"
    assert len(repr(result.state[5])) < 100 and len(result._repr_latex_()) < 1500 > len(instance._repr_latex_())


def test_mathematics():
    assert qsat2.solve(qsat2.parse("allow 0 : 1, -i")).state[0]._repr_latex_() == (
        r"$\left(\frac{1}{\sqrt{2}}\,|0\rangle + \frac{-i}{\sqrt{2}}\,|1\rangle\right)_{0}$"
    )
    for case in oracle.CASES[:40]:
        instance = qsat2.parse(case["text"])
        for latex in (instance._repr_latex_(), qsat2.solve(instance)._repr_latex_()):
            assert latex.count("{") == latex.count("}") and latex.count("$") == 2


def test_text_from_a_file_is_escaped():
    hostile = "}$<script>\\href{x}"
    data = json.loads(qsat2.solve(qsat2.Instance(1)).to_json()) | {"backend": hostile, "reason": hostile}
    data["factors"][0]["amplitudes"][0] = hostile
    latex = qsat2.Result.from_json(json.dumps(data))._repr_latex_()
    assert "<" not in latex and "\\href" not in latex and latex.count("$") == 2


def test_notes_keep_their_quotes():
    shown = text("try 'tower', or \"complex\": it's <1e-9")
    assert "?" not in shown and "‘tower’" in shown and "it’s" in shown and "<" not in shown
