"""Running stocks: step order, cache, executors and result files."""
