"""From a stock file's text to a checked `Stock`."""
