"""Can a fit of the catch-at-age model be trusted?"""

METHODS = ()
