"""Each method's options and outputs. Nothing here imports numpy, so that loading is quick."""
