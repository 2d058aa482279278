"""Instances whose answers can be worked out on paper: a name, the text, and the dimension."""

_TWO_SINGLETS = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\n"
_SQUARE_DISCRIMINANT = _TWO_SINGLETS + "forbid 2 0 : 3 + 2*sqrt(2), 0, 0, -1\n"

KNOWN = [
    ("a ferromagnetic triangle", _TWO_SINGLETS + "forbid 2 0 : 0, 1, -1, 0", 4),
    ("a ring that needs sqrt(2)", _TWO_SINGLETS + "forbid 2 0 : 2, 0, 0, -1", 2),
    ("a ring that needs i", _TWO_SINGLETS + "forbid 2 0 : 1, 0, 0, 1", 2),
    ("a ring with one eigenvector", _TWO_SINGLETS + "forbid 2 0 : 1, 2, 0, 1", 2),
    ("two rings that agree", _TWO_SINGLETS + "forbid 2 0 : 2, 0, 0, -1\nforbid 0 1 : 2, 0, 0, -1", 2),
    ("two rings that disagree", _TWO_SINGLETS + "forbid 2 0 : 2, 0, 0, -1\nforbid 0 1 : 3, 0, 0, -1", 0),
    ("a forced singlet", "forbid 0 1 : 1, 0, 0, 0 ; 0, 0, 0, 1 ; 1, 1, 1, 1\nforbid 1 2 : 3, 4, 0, 0", 1),
    ("a shared half of a singlet", "allow 0 1 : 0, 1, -1, 0\nallow 1 2 : 0, 1, -1, 0", 0),
    ("a classical contradiction", "p cnf 3 4\n1 2 0\n1 -2 0\n-1 3 0\n-1 -3 0", 0),
    ("a ket that must be conjugated", "forbid 0 : 1, i\nallow 0 : 1, -i", 1),
    ("a ket that is forbidden and allowed", "forbid 0 : 1, i\nallow 0 : 1, i", 0),
    ("a complex discriminant", _TWO_SINGLETS + "forbid 2 0 : 1 + 2*i, 0, 0, 1", 2),
    ("a discriminant that is a square", _SQUARE_DISCRIMINANT + "forbid 0 2 : 1 + sqrt(2), -1, 0, 0", 1),
    ("a redundant nested root", "forbid 0 : 1, sqrt(3 + 2*sqrt(2))\nforbid 0 : 1, 1 + sqrt(2)", 1),
    ("a nested root of the other sign", "forbid 0 : 1, sqrt(3 - 2*sqrt(2))\nforbid 0 : 1, 1 - sqrt(2)", 0),
    ("a complex cube root", "field w : w^3 - 2 near -0.6 + i\n" + _TWO_SINGLETS + "forbid 2 0 : 1, 0, 0, w", 2),
]
