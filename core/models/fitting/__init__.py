"""Fitting models of classes to points, boreholes and rasters. `fit.fit_model` is the door."""
