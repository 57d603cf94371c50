"""Each method's options and outputs. Nothing here imports numpy, so that loading is quick."""

from stockward_lobster.methods import assessment, fishery, population, sizes

METHODS = (*fishery.METHODS, *sizes.METHODS, *population.METHODS, *assessment.METHODS)
