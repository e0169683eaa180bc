"""Ruin and recreate for loads that are built in layers."""
