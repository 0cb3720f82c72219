"""The tuned constants of sequential simulation.

Each group names the benchmark that judges it, and that must be run again after a change. Sizes that
only bound time or memory stay beside their code.
"""

from typing import Final

# The path: the largest errors and the spread of proportions in benchmarks/experiment.py.
# By the number of axes that have more than one cell: nodes along a block's side. Neighbors lie less
# than that far off. Small blocks make few phases, and so few systems and long array steps.
PERIOD: Final = {0: 1, 1: 16, 2: 4, 3: 4}
# In 2D, more neighbors than a small block's window offers to its first nodes need a large block.
MANY_NEIGHBORS, LARGE_PERIOD = 16, 8
# Nodes simulated beyond the grid's edge, so that cells at the edge have neighbors all round.
HALO: Final = {0: 0, 1: 4, 2: 3, 3: 2}
# In practical ranges. With nodes this far apart, those of one phase are all but independent.
COARSEST_STEP: Final = 0.3
# In practical ranges. Lattices with longer steps decide most of a realization's proportions.
STRATIFIED_STEP: Final = 0.15
DRIFTING_STEP: Final = 0.05  # on finer lattices, the neighbors leave the mean next to no weight

# Realizations that share a path: the case of 4 neighbors in benchmarks/experiment_cases.py.
GROUP_SIZE: Final = 10  # the path and its weights then take a small part of the time
# With fewer neighbors, a path decides where contacts fall by up to 30%, and a group would show it.
FEWEST_TO_SHARE: Final = 8

# Data: the ensemble against the cokriged map in benchmarks/experiment_cases.py.
DATA_REACH: Final = 1.5  # practical ranges; a datum farther off says nothing
# A datum behind half of a node's neighbors, and at least this many, adds little to what they say,
# and would cost that node a kriging system of its own.
SCREENING_NEIGHBORS: Final = 6
# The data's map guides the quenching of lattices with up to this share of the finest one's nodes.
# On finer ones, contacts move too little to matter to it, and it would cost as much as the draws.
MAPPED_SHARE: Final = 0.1
# Unless the map has detail, by so many data within the cube of a range, and the lattice is small.
DENSE_DATA, SMALL_LATTICE = 5, 50_000
