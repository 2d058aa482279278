"""Results as JSON and as pickles."""

import pickle

import qsat2


def test_pickling():
    instance = pickle.loads(pickle.dumps(qsat2.generate("integer", 5, graph="ring")))
    qsat2.verify(instance, pickle.loads(pickle.dumps(qsat2.solve(instance))))


def test_the_documented_json():
    assert qsat2.solve(qsat2.parse("allow 0 : 3, 4")).to_json().split() == [
        '{"format":',
        "1,",
        '"status":',
        '"sat",',
        '"backend":',
        '"rational",',
        '"exact":',
        "true,",
        '"num_qubits":',
        "1,",
        '"factors":',
        "[",
        '{"qubits":',
        "[0],",
        '"amplitudes":',
        '["3/5",',
        '"4/5"],',
        '"approx":',
        "[[0.6,",
        "0.0],",
        "[0.8,",
        "0.0]]}",
        "]}",
    ]
