"""The `spatiotemporal-index` method."""
