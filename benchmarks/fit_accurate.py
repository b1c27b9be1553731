"""Leave subjects out in turn, with whichever release of harflow is on the path.

Prints the seconds of all fits and predictions, and the accuracy. As in a study, the windows'
features are computed once beforehand.
"""

import json
import sys
import time

import numpy as np

# These modules have had these names in every release.
from harflow.features.base import Layout, Windows, extract
from harflow.features.spec import FeatureSpec
from harflow.models.method import ClassifierSpec, Method

data, features = dict(np.load(sys.argv[1])), FeatureSpec("gravity_frame")
windows = Windows.from_array(
    data["x"], Layout(tuple(data["channels"].tolist()), float(data["rate"]))
)
labels, subjects = data["labels"], data["subjects"]
table = extract(features.function(), windows)
right, started = [], time.perf_counter()
for subject in range(int(sys.argv[2])):
    test = subjects == subject
    method = Method(features, ClassifierSpec("accurate"))
    method.fit(windows[~test], labels[~test], subjects[~test], table[~test])
    answers = method.classes[method.predict_proba(windows[test], table[test]).argmax(axis=1)]
    right += (answers == labels[test]).tolist()
print(json.dumps([time.perf_counter() - started, np.mean(right)]))
