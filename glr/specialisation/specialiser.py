"""Specialising a grammar, under the names that the first release's manual gave."""

from glr.training.specialisation.covering import Criterion
from glr.training.specialisation.specialiser import specialise

__all__ = ["Criterion", "specialise"]
