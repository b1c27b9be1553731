"""Compare three methods on people that they never saw, and plot each person's accuracy.

Run it anywhere with `python compare_methods.py`. It writes methods.png.
"""

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GroupKFold, cross_val_predict
from sklearn.pipeline import make_pipeline

import harflow

X, y, meta = harflow.load_dataset("watch").windows("2.56s")
methods = {
    "accurate": harflow.Accurate(),
    "summary + logreg": harflow.make_estimator("logreg", features="summary"),
    "kwapisz + forest": make_pipeline(
        harflow.Features("kwapisz"), RandomForestClassifier(50, random_state=0)
    ),
}

# `groups` keeps each person on one side. Without it, a method would be tested on people it knows.
correct = pd.DataFrame(
    {
        name: cross_val_predict(method, X, y, groups=meta.subject, cv=GroupKFold(3)) == y
        for name, method in methods.items()
    }
)
per_subject = correct.groupby(meta.subject).mean()
print(per_subject.agg(["mean", "min"]).round(3))

axes = sns.swarmplot(per_subject, orient="h")
axes.set(xlabel="accuracy", title="Each dot is a person that the method never saw")
plt.savefig("methods.png", dpi=150, bbox_inches="tight")
