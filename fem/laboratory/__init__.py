"""Element tests on one material."""

from fem.laboratory.element_tests import TESTS, LabTest, lab

__all__ = ["TESTS", "LabTest", "lab"]
