"""One comparison to a file. Each has a function `compare` that returns a `Comparison`."""
