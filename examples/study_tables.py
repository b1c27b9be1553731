"""Run a study, and plot from its tables how much each protocol flatters each method.

Run `python study_tables.py [STUDY]` inside a project. It writes protocols.png.
"""

import sys

import matplotlib.pyplot as plt
import seaborn as sns

import harflow

tables = harflow.run_study(sys.argv[1] if sys.argv[1:] else "quickstart")
print("Tables:", ", ".join(tables))

scores = tables["scores"].query("window == window.max()")
scores = scores.assign(method=scores.features + " + " + scores.classifier)
protocols = scores.groupby("method").protocol.transform("nunique")
compared = scores[protocols == protocols.max()]
print(compared.pivot_table("accuracy", "method", "protocol").round(3))

axes = sns.stripplot(compared, x="accuracy", y="method", hue="protocol", jitter=False, size=8)
axes.set(ylabel=None, title="Only a split by subject tells how a new person will fare")
axes.grid(axis="y")
sns.move_legend(axes, "upper left", bbox_to_anchor=(1, 1))
plt.savefig("protocols.png", dpi=150, bbox_inches="tight")
