"""From a folder of recordings to a bundle, and a confusion matrix for a person left out.

Run `python files_to_bundle.py FOLDER`, where the files are named as in `ann/walking_1.csv`. With
no folder, it first writes such files from a public dataset. It writes my_model/ and confusion.png.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from sklearn.metrics import ConfusionMatrixDisplay

import harflow

folder = Path(sys.argv[1] if sys.argv[1:] else "example_recordings")
if not sys.argv[1:]:
    samples = harflow.load_dataset("watch", channels=["acc"]).to_frame()
    for (subject, label, trial), rows in samples.groupby(["subject", "label", "trial"]):
        (folder / subject).mkdir(parents=True, exist_ok=True)
        table = rows[["time", "acc_x", "acc_y", "acc_z"]]
        table.to_csv(folder / subject / f"{label}_{trial}.csv", index=False)

recordings = harflow.read_recordings(folder, pattern="{subject}/{label}_{trial}")
print(recordings)
X, y, meta = recordings.windows("2.56s")

new = meta.subject == meta.subject.iloc[-1]
model = harflow.Accurate().fit(X[~new], y[~new])
# Add export=["float32"] for a TFLite file that runs on a phone.
harflow.save_model(model, "my_model", unknown=0.05)

bundle = harflow.load_model("my_model")
predicted = [bundle.labels[best] for best in bundle.predict_proba(X[new]).argmax(axis=1)]
print(f"{(predicted == y[new]).mean():.1%} of a new person's windows are right.")
ConfusionMatrixDisplay.from_predictions(y[new], predicted, xticks_rotation="vertical", cmap="Blues")
plt.savefig("confusion.png", dpi=150, bbox_inches="tight")
