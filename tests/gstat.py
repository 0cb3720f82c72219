"""R's gstat, as an independent peer."""

import io
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest

_PREAMBLE = """
suppressMessages(library(gstat))
known <- read.csv("known.csv")
wanted <- read.csv("wanted.csv")
sp::coordinates(known) <- ~ x + y
sp::coordinates(wanted) <- ~ x + y
kriged <- function(values, model, ...) {
  known$v <- as.numeric(values)
  krige(v ~ 1, known, wanted, model, debug.level = 0, ...)$var1.pred
}
fitted <- function(values) {
  known$v <- as.numeric(values)
  sample <- variogram(v ~ 1, known)
  start <- vgm(0.8 * var(known$v), "Exp", max(sample$dist) / 6, 0.2 * var(known$v))
  model <- suppressWarnings(fit.variogram(sample, start))
  if (any(model$range < 0, model$psill < 0) || attr(model, "singular")) start else model
}
"""


def run_gstat(expression, points, values, targets):
    """An R expression over `known$value`, `kriged` and `fitted`, as an array [target, ...]."""
    with tempfile.TemporaryDirectory() as folder:
        table = {"delimiter": ",", "comments": ""}
        known = np.column_stack([points, values])
        np.savetxt(Path(folder, "known.csv"), known, header="x,y,value", **table)
        np.savetxt(Path(folder, "wanted.csv"), targets, header="x,y", **table)
        return r_table(_PREAMBLE, expression, folder)


def walker_lake():
    """Isaaks and Srivastava's samples and their exhaustive field, as rows of x, y and V."""
    return tuple(
        r_table(
            'data(walker, package = "gstat"); library(sp)',
            f'as.data.frame({name})[c("X", "Y", "V")]',
        )
        for name in ("walker", "walker.exh")
    )


def r_table(preamble, expression, folder=None):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    script = f"{preamble}\nwrite.table({expression}, row.names = FALSE, col.names = FALSE)"
    command = ["Rscript", "-"]
    return np.loadtxt(
        io.StringIO(subprocess.check_output(command, input=script, cwd=folder, text=True))
    )
