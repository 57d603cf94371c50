"""Projections and management strategy evaluation."""

from .mse_options import MSE
from .projection_options import PROJECTION
from .rule_options import CONSTANT, INDEX_RATIO, INDEX_TARGET, NO_FISHING

__all__ = ["HARVEST_RULES", "METHODS"]

METHODS = (PROJECTION, MSE)
HARVEST_RULES = (NO_FISHING, CONSTANT, INDEX_RATIO, INDEX_TARGET)
