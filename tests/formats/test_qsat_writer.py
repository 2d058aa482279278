"""Writing instances."""

import random

import oracle
import qsat2
import samples


def test_writing_and_reading_loses_nothing(tmp_path):
    instances = [qsat2.parse(case["text"]) for case in oracle.CASES[:40]]
    instances += [samples.sample(random.Random(seed))[0] for seed in range(40)]
    instances += [
        qsat2.generate("haar", 6, graph="ring"),
        qsat2.parse("allow 0 : 0.1/3, (1 + sqrt(0.5))^-3 - 2/sqrt(3)^3"),
    ]
    for index, instance in enumerate(instances):
        path = tmp_path / f"instance.qsat{['', '.gz', '.xz', '.bz2'][index % 4]}"
        instance.write(path)
        copy = qsat2.read(path)
        assert (copy.to_text(), copy.exact, len(copy)) == (instance.to_text(), instance.exact, len(instance))
        assert qsat2.solve(copy, "tower").to_json() == qsat2.solve(instance, "tower").to_json()
