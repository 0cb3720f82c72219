"""Files for other programs: VTK, GSLIB, T-PROGS and MODFLOW."""
