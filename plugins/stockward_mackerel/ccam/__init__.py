"""The censored catch-at-age model."""

METHODS = ()
