"""The version of the package. It is the same as that in pyproject.toml."""

VERSION = "0.3.0"
