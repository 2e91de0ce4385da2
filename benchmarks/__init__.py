"""Validation and speed measurements. They use the package's internals, and are not part of it."""
