"""The method `exact`."""
