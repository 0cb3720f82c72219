"""The tuned constants of quenching.

Each group names the benchmark that judges it, and that must be run again after a change. Sizes that
only bound time or memory stay beside their code.
"""

from typing import Final

# The descent: the largest errors and the spread of proportions in benchmarks/experiment.py.
LOOKS_PER_SWEEP: Final = 2  # at the cells, each time at a random part of those on contacts
PACE: Final = 12.0  # the steps together aim to lower the logarithm of the objective by this much
OVERSHOOT: Final = 0.75  # a step may lose this share of its first-order gain
RARE_CONTACTS: Final = 0.01  # of a class's mean number; rarer pairs get no more weight than that
MOST_STRAYED: Final = 0.3  # the correction for stray proportions would overshoot beyond this
# The weight of the proportions, in tables of pairs. Much more, and steps serve nothing else.
FIRMNESS, FIRMNESS_IF_HELD = 4.0, 30.0

# When to stop: the same errors, against the times of benchmarks/run.py.
SETTLED: Final = 1e-5  # a misfit per pair at which nothing visible is left to gain
SETTLED_IF_COARSE: Final = 0.03**2  # per unlike pair; the next lattice mends what is 3% off
STALLED: Final = 2e-4  # per unlike pair; after coarser lattices, a look that gains less is the last

# Coarse lattices: benchmarks/experiment_cases.py.
# By dimension, in practical ranges. A lattice whose steps are all longer adds little noise.
LONGEST_QUENCHED_STEP: Final = {2: 0.1, 3: 0.2}
# In 3D, quenching the finer lattices takes some 7% of a coarse one's contacts, so it gets more.
COARSE_ROUGHNESS: Final = 1.07

# Data and priors: the isolated data, and the mean against the map, which `make accuracy` prints.
ISOLATION: Final = 0.85  # data may be isolated this often, relative to free cells
UNLIKELY_SHARE: Final = 0.25  # of a class's proportion; where a prior has less, it is seldom placed
# Quenching gives cells their neighbors' classes, which makes likely classes likelier. That is
# wanted in part, as the clipping of the draws has blurred them; this share of it is taken back.
SHARPENING_UNDONE: Final = 0.1
