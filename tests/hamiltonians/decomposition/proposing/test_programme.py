"""The programme's dual solution as a certificate for the model's own bonds."""

import numpy as np

from qsat2.hamiltonians.decomposition.proposing.colouring import promising_colourings
from qsat2.hamiltonians.decomposition.proposing.programme import programme_for
from qsat2.hamiltonians.hamiltonian import terms_of
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from spin_models import chain, model


def test_mirror_images_are_averaged_until_their_qubits_agree():
    pauli_model = PauliModel(terms_of(model(3, chain(3), "XX + YY + ZZ", None, "Z", [1, 2, 1])), True)
    [colouring] = promising_colourings(pauli_model)
    # Qubit 1 is down on one bond and up on the other. The programme sees only the mean, since both have one unknown.
    densities = np.array([np.diag([0, 1, 0, 0]), np.diag([1, 0, 0, 0])], complex)
    left, right = programme_for(pauli_model, colouring).symmetrised(densities)[colouring.blocks]
    assert np.array_equal(left, np.diag([0.5, 0.5, 0, 0])) and np.array_equal(right, np.diag([0.5, 0, 0.5, 0]))
