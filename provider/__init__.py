"""Registers the algorithms with QGIS Processing."""
