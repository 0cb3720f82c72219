"""The tuned constants of the automatic fits, to points and to boreholes.

Each group names the benchmark that judges it, and that must be run again after a change. Sizes that
only bound time or memory stay beside their code.
"""

from typing import Final

# Points: the scores of the named methods on Jura and Zion, which `make accuracy` prints.
HELD_OUT_NEIGHBORS: Final = 14  # nearly a map's 16, at two thirds of the cost
# Of the proportions, mixed into every estimate, so that one surprise cannot outweigh the rest.
HEDGED_SHARE: Final = 0.02
# Kriging sees anisotropy and patches, but pairs see the range, so they weigh more.
MAP_WEIGHT, PAIR_WEIGHT = 0.8, 1.6
# Priors on the ellipse, as deviations of natural logarithms. They matter only where data are few.
RANGE_SPREAD, STRETCH_SPREAD, VERTICAL_SPREAD = 1.5, 0.7, 2.5
PATCHES: Final = (2.5, 1.0, 0.3, 0.05)  # ranges of small patches, in distances between neighbors
# A second start, as for land cover: this share of the longest range, and so much in patches.
PATCHY_RANGE, PATCHY_SHARE = 0.2, 0.7
PATCH_LEEWAY: Final = 0.5  # once a size scores so much worse than the best, no smaller one is tried
POINT_FLOORS: Final = (0.03, 0.07, 0.15, 0.3, 0.5, 0.7, 0.9)  # averaged, so steps can be coarse
# Gains in held-out log likelihood, summed over the samples, that chance alone seldom reaches.
PATTERN_GAIN: Final = 2.0
PATCH_GAIN: Final = 2.5
ANISOTROPY_GAIN: Final = 6.5  # two more numbers, and a search over all directions
SLACK: Final = 0.5  # of such a gain: a step that promises less ends the tuning of a rival
GAIN_PER_CLASS: Final = 1.0
GAIN_PER_SAMPLE: Final = 0.003  # less than this no map would show, however sure it is
# The ellipse that suits few samples best is too thin for other places, even where its direction is
# right. So it counts in full only from this many times the gain that it needs. Below that, the
# logarithm of its stretch shrinks with the gain, to a half where it barely wins.
FULL_CREDIT: Final = 2.0

# Boreholes: the scores on Utrecht and ACM, and the logs that cycle upward, from `make accuracy`.
ASSUMED_RATIO: Final = 100.0  # of length to thickness; level sediments have tens to hundreds
# Contacts imagined for each class, so that none is called impossible for want of data.
IMAGINED_CONTACTS: Final = 0.1
THINNEST_BED: Final = 1 / 3  # mean thickness, in spacings; samples cannot show thinner beds
# A class that is left upward less than this often for each entry owes its beds to the surface.
TOP_EXITS: Final = 0.5
# The most that beds are taken to be thicker than logged. Those of which one end is seen would be
# twice as thick if holes stopped at random; but drillers stop soon after they meet rock.
MOST_UNSEEN: Final = 4.0
# Standard errors that it takes to claim that a length was measured, and to shorten one that was
# only assumed. The second is less, as beds that are too long mislead far more.
ERRORS_TO_MEASURE, ERRORS_TO_SHORTEN = 2.0, 1.0
# The share of pairs taken to differ for other reasons, such as another person logging.
STRAY_PAIRS: Final = 0.02
FLOORS: Final = (0.03, 0.07, 0.15, 0.3, 0.5, 0.8)  # about doubling; they are averaged
LONE_HOLE_FLOOR: Final = 0.15  # the middle one, where there is no second hole to test on

# Bodies that bend: the made-up cases of tests/core/fitting/test_bending.py.
# Whoever gives directions expects long bodies, so few data lean toward this length over width.
USUAL_STRETCH: Final = 3.0
BENDING_SPREAD: Final = 0.8  # of the priors on stretch and size, in natural logarithms
HOLE_WORTH: Final = 4  # independent samples that a hole is worth

# Fusion: its rows in benchmarks/experiment.py.
FUSION_GAINS: Final = (0.0, 3.2)  # from exponents that fade near a neighbor to thrice kriging's
FUSION_GAIN_SPREAD: Final = 0.8  # about 1, before any sample is seen; it steadies small data sets
