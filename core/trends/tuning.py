"""The tuned constants of the automatic map.

Each group names the benchmark that chose it, and that must be run again after a change. Sizes that
only bound time or memory stay beside their code.
"""

from math import inf
from typing import Final

# The pool: benchmarks/accuracy.py, as are the groups below that name no other.
POOL_DOUBT: Final = 0.02  # of the proportions, added to each member so that none can veto a class
# How far an exponent may stray from its even share before the data must prove it.
EXPONENT_DEVIATION: Final = 0.25
MEANS_SHARE: Final = 4.0  # of the pool before the data speak, where any other learner has 1
TREES_SHARE: Final = 2.0  # the same, for scattered points
# Exponents of cokriging, and the neighbors that it gets at these beside covariates.
NEIGHBORS_BY_SAY: Final = (0.45, 0.75), (8, 16)
# The samples of one hole or cluster repeat each other, and tell about as much as this many apart.
GROUP_WORTH: Final = 4

# Covariates. One of pure noise passes the test this often; what is derived from it, more rarely.
CHANCE, CHANCE_IF_DERIVED = 0.01, 0.002

# Trees. Few samples make small and noisy trees, so they get more. Twice as many again would lower
# the pool's log loss by about 0.1%. See also `Forest.thin`.
TREES_BY_SAMPLES: Final = (300, 600), (160, 80)
TRIES: Final = (6, 12)  # the fewest and the most cuts that a node tries; more with more features
TREES_BESIDE_MEANS: Final = 64  # of holes, where trees add half a percent
FEWEST_TREES: Final = 32  # that a map asks; fewer cost boreholes up to 0.7% in log loss
TREE_FOLDS: Final = 4  # a tree learns from three quarters of the groups
ENTRIES_PER_WORTH: Final = 4  # more samples of the same holes teach a tree nothing
NODES: Final = 100  # a node with under 1 / this of the entries is not cut: shrinking would undo it
PULLS: Final = (0.25, 1.0, 4.0, 16.0, 64.0)  # of a leaf toward its parent; tried as PENALTIES

# The regression.
PENALTIES: Final = (300.0, 60.0, 12.0, 2.5, 0.5, 0.1)  # tried in turn, while scores improve
HINGES: Final = (-0.8, 0.0, 0.8)  # normal scores at which a response may bend

# The means of holes.
LEVEL_WIDTHS: Final = (16.0, 4.0, 1.0)  # of the Gaussians along a hole, in levels
REACHES: Final = (inf, 8.0, 2.0, 0.5)  # in distances between neighboring holes
# Standard errors of the gain that a dip needs. The best of hundreds of slopes gains two by chance.
TILT_ERRORS: Final = 3.0

# Where cokriging takes over. Shares of the held-out samples within reach, tried in turn until the
# log loss rises by no more than this factor.
SHARES_WITHIN_REACH, HARMLESS = (0.25, 0.1, 0.03), 1.001
# For holes, the reach is a share of their spacing, which is about half a default cell; and so many
# steps of the logs, so that the ground between two samples of a hole counts as nearly known.
REACH_ASIDE, REACH_ALONG = 0.25, 8

# Clusters. Samples that are spread at random lie as far from each other as the map's cells lie
# from them. Clustered ones lie so many times nearer.
HUDDLED: Final = 4
FEWEST_CLUSTERS: Final = 10  # fewer could not choose a pool

# Outside what the samples cover: benchmarks/bounds.py, on its tuning maps.
TESTED_SHARE: Final = 0.95  # of the held-out samples lie nearer to the others than a far place
# The fallback reaches 63% so far beyond that: as far again, or this share of the model's range.
FADE_RANGES: Final = 0.25
FADE_SPANS: Final = 0.25  # and in a covariate, this share of the span of the samples' values
# What was learned among the samples holds less well beyond them, so it is raised to this power.
# Chosen by mapping one half of each public data set from the other half.
REMOTE_POWER: Final = 0.8
# The class that is commonest in a few clumps is less common beyond them, by about this share.
FAR_DISCOUNT: Final = 0.1
MOST_REMOTE: Final = 0.6  # of the fallback, at the cells that tell the shares under equal counts
LEAST_IN_STRATA: Final = 0.9  # of the map; with less, the strata do not speak for the whole
# Standard errors of the gain that a source of evidence needs to be named. It was picked from many,
# on the same samples, so the usual two would credit noise.
CREDIT_ERRORS: Final = 2.5

# Soundings: the part `soundings` of benchmarks/accuracy.py. Distances are in their spacings.
READING_HINGES: Final = (-1.0, 0.0, 1.0)  # standard scores at which a class's response may bend
READING_WINDOW: Final = 2  # readings above and below, which a reading is compared with
READING_PENALTY: Final = 0.3
PAIRS_A_GROUP: Final = 30  # of a log with a sounding; more only repeat its beds
# The calibration's held-out gain must pass so many standard errors, by so much.
SOUNDING_ERRORS, LEAST_GAIN = 1.5, 0.01
SHARPNESS_A_GAIN: Final = 2.0  # as true readings have it
MOST_A_LOG: Final = 10  # soundings; more only repeat each other
RANGE_DOUBT: Final = 0.03  # that a reading has the class of its range
SOUNDING_WIDTHS: Final = (4.0, 1.0)  # as LEVEL_WIDTHS
KRIGED_SOUNDINGS: Final = 24  # around a place; 40 take twice the time, and gain under 1%
OWN_REACH: Final = 0.25  # within which a sounding speaks for itself
HALF_COVER: Final = 0.25  # the weight of the soundings around a place at which they have half a say
# Before the data speak, soundings that are worth w times the logs have this share of the pool times
# w^3, where the logs' map has 1.
SOUNDING_SHARE, MOST_WORTH = 0.5, 3.0
LEAST_SHARPNESS: Final = 0.1  # blunter readings have their anomalies raised no further
CONTACT_LEEWAY: Final = 3.0  # of the log likelihood, within which a base may lie at a depth
