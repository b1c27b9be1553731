"""The columns of all tables but the evaluators'. They are public: add at the end, rename none."""

from harflow.evaluation.across import ACROSS_COLUMNS
from harflow.evaluation.results import CELL, CELL_ID

KEY = [*CELL_ID, "caution"]
METHOD = ["dataset", "window", "features", "classifier", "step"]
SCORE = ["accuracy", "macro_f1", "accuracy_low", "accuracy_high"]
CHANGE = ["accuracy", "macro_f1", "change", "change_low", "change_high"]

# fmt: off
COMPARISON = [
    *KEY, "best_window", "best_features", "best_classifier", "best_step", "subjects",
    "difference", "difference_low", "difference_high", "wins", "losses", "effect_size", "p",
    "p_holm", "verdict", "interval_level",
]
ERRORS = [
    *KEY, "subject", "trial", "file", "start_s", "end_s", "label", "predicted", "windows", "errors",
    "share_of_errors", "looks_like", "start", "end",
]
COLUMNS = {
    "scores": [
        *CELL, "accuracy", "macro_f1", "step", "caution", "rank", "accuracy_low", "accuracy_high",
        "macro_f1_low", "macro_f1_high", "weighted_f1", "balanced_accuracy", "accuracy_fold_mean",
        "accuracy_fold_sd", "macro_f1_fold_mean", "macro_f1_fold_sd", "accuracy_seed_sd",
        "worst_subject", "worst_subject_accuracy", "majority_accuracy", "null_error_rate",
        "calibration_error", "tested_on", "leaky", "tuned_on_test", "shared_samples", "subjects",
        "classes", "test_windows", "folds", "seeds", "rate", "feature_count", "parameters",
        "arena_f1",
    ],
    "ablation": [*KEY, "base_features", "groups", "feature_count", *SCORE, *CHANGE[2:]],
    "pca": [
        *KEY, "base_features", "components", "feature_count", "explained_variance", *SCORE,
        *CHANGE[2:],
    ],
    "leakage": [
        *METHOD, "caution", "shuffled_accuracy", "trial_accuracy", "subject_accuracy",
        "overstatement", "trial_overstatement", "shared_samples", "same_subjects",
        "shuffled_protocol", "trial_protocol", "subject_protocol",
    ],
    "published": [
        *KEY, "source", "measure", "precision", "target", "published", "ours", "difference",
        "same_data", "same_protocol", "same_budget", "note",
    ],
    "device": [
        *CELL, "precision", "target", "bytes", "parameters", "inferences_per_s", "accuracy",
        "step", "caution", "model",
    ],
    "comparisons": COMPARISON,
    "comparisons_macro_f1": COMPARISON,
    "per_class": [*KEY, "label", "windows", "precision", "recall", "f1"],
    "per_subject": KEY,
    "errors": ERRORS,
    "suspect_labels": [*ERRORS, "command"],
    "across_datasets": ACROSS_COLUMNS,
    "layers": [*METHOD, "layer", "shape", "parameters"],
    "tuning": [
        *KEY, "seed", "fold", "settings", "chosen", "inner_macro_f1", "inner_accuracy",
        "inner_folds", "error",
    ],
    "sharpening": [*KEY, "group", "sigma", "alpha", "fits"],
    "cost": [
        *KEY, "base_features", "feature_count", "feature_us_per_window", "predict_us_per_window",
        "fit_seconds",
    ],
}
ALWAYS_WRITTEN = (
    "scores", "ablation", "pca", "leakage", "published", "device", "errors", "suspect_labels",
)
WHOLE_NUMBERS = {
    "window", "step", "rank", "feature_count", "parameters", "components", "bytes", "windows",
    "threads", "flash_bytes", "ram_bytes", "instructions", "stack_bytes", "checked_windows",
}
# fmt: on
