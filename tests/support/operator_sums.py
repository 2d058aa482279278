"""Random sums of Pauli strings on labelled qubits, for each library to build in its own way."""

from hypothesis import settings
from hypothesis import strategies as st

# Building an operator is slow in most libraries.
fewer = settings(max_examples=max(5, settings().max_examples // 6))

LABELS = [0, 1, 2, 4, -1, "a", "b\n# c", "0", (0, 1), 2.5]
numbered = st.lists(st.integers(0, 4), min_size=2, max_size=4, unique=True)
labelled = numbered | st.lists(st.sampled_from(LABELS), min_size=2, max_size=4, unique=True)
values = st.integers(-40, 40).map(lambda k: k / 7)


@st.composite
def sums(draw, labels=numbered):
    """Each term is its factors and its coefficient. Strings repeat, and their qubits come in any order."""
    names = draw(labels)
    strings = st.lists(
        st.tuples(st.sampled_from(names), st.sampled_from("XYZ")), min_size=1, max_size=2, unique_by=lambda f: f[0]
    )
    return draw(st.lists(st.tuples(strings, values), min_size=1, max_size=8))


def expected_labels(own_order):
    numbers = all(type(label) is int and label >= 0 for label in own_order)
    return range(max(own_order) + 1) if numbers else tuple(own_order)


def matrix(model):
    return model.to_scipy().toarray()
