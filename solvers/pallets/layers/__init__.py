"""Loads that are built in layers: the records and kernels that all methods for layers share."""
