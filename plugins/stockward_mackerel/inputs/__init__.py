"""Steps that turn printed tables into inputs of the model."""

METHODS = ()
