"""Every classifier, by its name in a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ClassifierEntry:
    target: str  # a `Classifier`, or a scikit-learn estimator that `Tabular` adapts
    defaults: Mapping[str, Any] = field(default_factory=dict)
    random: bool = True  # if not, more seeds would only repeat the first
    quick: bool = False  # a fit is often over sooner than Python has started
    network: bool = False  # gets a job per fold and seed, and can be exported
    features: str | None = None  # set where the method brings its own features
    stages: tuple[str, ...] = ()  # the settings whose values name further classifiers


def _network(target: str, features: str | None = None) -> ClassifierEntry:
    return ClassifierEntry(f"harflow.models.{target}", network=True, features=features)


CLASSIFIERS = {
    "logreg": ClassifierEntry(
        "sklearn.linear_model:LogisticRegression",
        # Stopped earlier, as by default, its labels depend on how the processor rounds.
        {"scale": True, "max_iter": 1000, "solver": "newton-cg", "tol": 1e-6},
        random=False,
        quick=True,
    ),
    "svm": ClassifierEntry("sklearn.svm:SVC", {"scale": True}, random=False),
    "knn": ClassifierEntry(
        "sklearn.neighbors:KNeighborsClassifier", {"scale": True}, random=False, quick=True
    ),
    "tree": ClassifierEntry("sklearn.tree:DecisionTreeClassifier", quick=True),
    "forest": ClassifierEntry("sklearn.ensemble:RandomForestClassifier"),
    "naive_bayes": ClassifierEntry("sklearn.naive_bayes:GaussianNB", random=False, quick=True),
    "dcnn": _network("papers.dcnn:DCNN"),
    "rcnn": _network("papers.rcnn:RCNN"),
    "voicu_mlp": _network("papers.voicu_mlp:VoicuMLP"),
    "fnn": _network("papers.fnn:FNN"),
    "cho_dynamic": _network("papers.cho:ChoDynamic"),
    "cho_static": _network("papers.cho:ChoStatic"),
    "cho_first_stage": _network("papers.cho:ChoFirstStage"),
    "cho_up_down": _network("papers.cho:ChoUpDown"),
    "cho_end_to_end": _network("papers.cho:ChoEndToEnd"),
    "two_stage": ClassifierEntry(
        "harflow.models.papers.two_stage:TwoStage",
        {"first": "tree", "second": "logreg"},
        stages=("first", "second"),
    ),
    "accurate": ClassifierEntry(
        "harflow.models.recommended.accurate:Accurate", features="gravity_frame"
    ),
    "tiny": _network("recommended.tiny:Tiny", features="none"),
    "general": _network("recommended.general:General", features="upright"),
    "minirocket": ClassifierEntry("harflow.models.minirocket:MiniRocket", features="none"),
}
