"""The complexity study."""

import pandas
import pytest


def test_the_study(cli, tmp_path):
    assert cli("study", "--qubits", 5000, "--out", tmp_path / "study.csv", "--plot", tmp_path / "study.png")[0] == 0
    exponent = pandas.read_csv(tmp_path / "study.csv").groupby(["algorithm", "family", "measure"])["exponent"].first()
    assert exponent["solveq", :, "operations"].tolist() == pytest.approx([1] * 3, abs=0.1)
    assert exponent["bravyi", "ferromagnet", "operations"] > 2.5
    assert exponent["solveq", "product", "max_bits"] < 0.1
    assert exponent["solveq", "binary-chain", "output_bits"] > 1.8
    assert (tmp_path / "study.png").stat().st_size > 10_000
