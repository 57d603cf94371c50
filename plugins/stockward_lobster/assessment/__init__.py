"""Mortality, biomass, per-recruit analysis and the summary grid."""
