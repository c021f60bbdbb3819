"""What a new construction gives, measured with no exponent stated in advance."""

from lbtools.exploration.exploring import explore
from lbtools.exploration.findings import Exploration

__all__ = ["Exploration", "explore"]
