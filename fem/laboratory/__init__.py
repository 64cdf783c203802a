"""Simulated laboratory tests on one material: triaxial, oedometer, simple shear and creep. They need no mesh."""

from fem.laboratory.element_tests import TESTS, LabTest, lab

__all__ = ["TESTS", "LabTest", "lab"]
