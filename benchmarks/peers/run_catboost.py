"""CatBoost's probabilities at the tested rows of each fold, after more and more trees."""

import sys
from pathlib import Path

import numpy as np
from catboost import CatBoostClassifier

STAGES = (50, 100, 200, 400)

folder = Path(sys.argv[1])
given = np.load(folder / "task.npz")
table, classes, chances = given["table"], given["classes"], []
for fold in given["folds"]:
    model = CatBoostClassifier(
        STAGES[-1], 0.05, random_seed=0, thread_count=1, verbose=False, allow_writing_files=False
    ).fit(table[~fold], classes[~fold])
    truth = classes[fold, None] == model.classes_
    chances.append([(model.predict_proba(table[fold], 0, n) * truth).sum(axis=1) for n in STAGES])
np.save(folder / "chances.npy", np.hstack(chances))
