"""The files of MODFLOW 6, 2005 and NWT: their grids are read, and arrays for them are written."""
