"""The tuned constants of the realizations that are drawn from a map.

Each group names the benchmark that chose it, and that must be run again after a change. Sizes that
only bound time or memory stay beside their code.
"""

from typing import Final

# The error of the map, in normal scores: benchmarks/bounds.py, on its tuning maps.
TREND_VARIANCE: Final = 0.7  # before any sample is seen; the constant beside it has 1
TREND_SCALE: Final = 0.25  # of its exponential correlation, over the side of the map
NUGGET: Final = 0.2  # the share of a sample's noise that not even its twin has
# Factors on the error at a sample, and far from any. Near samples, the bodies' own fields already
# hold most of it. Between the two, it rises as a Gaussian of so many spacings of the samples.
GAIN_NEAR, GAIN_FAR, GAIN_SPACINGS = 0.38, 1.27, 1.5
# A design tells how uncertain the shares are. This much of their deviation is added to the rest.
LEVEL: Final = 0.75
# Where every sample belongs to a known design: that share, and a factor on the other error.
DESIGNED_LEVEL, DESIGNED_GAIN = 0.5, 0.15
# A factor on the error in sequential simulation: benchmarks/bounds.py, "sis" and "values".
SEQUENTIAL_GAIN: Final = 1.45
USUAL_CONTRAST: Final = 0.5  # between holes, if they are too few to tell: benchmarks/bounds_3d.py

# Bodies in plan: benchmarks/automatic_realizations.py, "map", for lone cells and the map's mean.
# Classes cut from a field of scale s lose their correlation at 0.45 / s a unit of length, and a
# model's at 3 / range. So this scale over the range gives the model's number of contacts.
SCALE_OVER_RANGE: Final = 0.15
# What a map misses is independent beyond the next data, however long the bodies are.
LONGEST_RANGE: Final = 4.0  # in usual distances between data
LEAST_SCALE: Final = 1.5  # cells; finer fields show as speckle in plan and as pillars in section
# The three scales in plan, over the finest. Together they fall off much as an exponential
# correlation does, yet the field is smooth from cell to cell, so contacts do not fray.
WIDTHS: Final = (1.0, 2.2, 5.0)
MOST_STRETCH: Final = 2.25  # wider still, and one fork's chance would decide the whole ground
FLATNESS: Final = 2.0  # a bed is at least so many times as wide as it is thick

# Beside the data: the same table.
PIN_NEIGHBORS: Final = 4  # about the data that surround a cell
PIN_FIRMNESS: Final = 0.98  # at 1, nothing would be left of a broad field to divide by
# How far the ensemble may depart from the map for the sake of its data, as the total variation
# averaged over all cells. Sixty fair draws depart by 0.05 to 0.12 by chance alone.
LEEWAY: Final = 0.015
# In cells, tried in turn. At 3.5 a datum's neighbor shares its class about as often as any cell's.
RADII: Final = (3.5, 3.0, 2.5, 2.0, 1.6, 1.3, 1.0)
# By how much that may overstate the chance that logs in nearby columns agree.
MOST_OVERSTATED: Final = 0.05

# Beds: the same table, for their thickness and order.
# Of the variance that the broad scale leaves. The rest goes to a middle scale, which gives the
# many thin and few thick beds of real logs, where one scale would give beds all alike.
FINE_SHARE: Final = 0.6
THINNEST: Final = 0.2  # cells; layers are independent by then
STRONGEST: Final = 0.97  # rim or cycle; the rest keeps a field of its own
RIM_ROUGHNESS: Final = 4.0  # the most that a rim may have, over that of the fork's own field
CALM: Final = 0.2  # of a mean bed: smoothing over so little moves no contact far
ORDER_DOUBT: Final = 5.0  # contacts' worth of belief in no order and no cycle
# In a cycle all classes touch about equally. This power of their amounts then joins the thin one
# first, as only a class at the end of the tree can line the beds of the others.
THIN_FIRST: Final = 0.1
TRIAL_REACH: Final = 4  # cells; trial columns stand at most so far from their hole

# How far a whole hole departs from the map: benchmarks/automatic_realizations.py, "intervals".
# Broad shares to try in turn, if the bounds are too narrow, and if too wide. See `Texture`.
BROADER: Final = (0.25, 0.55)  # more would leave little for beds
EVENER: Final = (-0.4, -0.8)
LEAST_BROAD_SHARE: Final = 0.02
USUAL_BROAD_SHARE: Final = 0.3  # without logs
BROAD_SCALE: Final = 1.0  # in usual lengths of a hole, which then departs as a whole
# That the 80% interval must reach in trial columns. They are kinder than a new hole, as the pool's
# fit has seen them.
TRIAL_COVERAGE: Final = 0.83
