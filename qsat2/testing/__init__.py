"""A conformance kit for backends. Subclass one class in a test module, and run pytest:

from qsat2.testing import BackendConformance

class TestMine(BackendConformance):
    backend = "mine"
"""

from qsat2.testing.conformance import BackendConformance

__all__ = ["BackendConformance"]
