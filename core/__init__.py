"""The mathematics: NumPy and SciPy only, with no QGIS, files or plots."""
