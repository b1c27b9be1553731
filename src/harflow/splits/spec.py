"""A protocol with its settings."""

from dataclasses import dataclass

SETTINGS = {
    "holdout": ("test_subjects", "test_trials"),
    "subject_kfold": ("folds",),
    "loso": (),
    "trial_kfold": ("folds",),
    "loto": (),
    "shuffled_kfold": ("folds", "seed"),
    "cross_dataset": ("train",),
    "leave_one_dataset_out": (),
}


@dataclass(frozen=True)
class ProtocolSpec:
    kind: str
    folds: int = 10
    seed: int = 0
    test_subjects: list[str] | None = None
    test_trials: list[str] | None = None
    train: str | None = None
    # For any kind: the most windows of these labels that a trial gives to the training side.
    thin: dict[str, int] | None = None

    @property
    def tested_on(self) -> str:
        """What is new on the test side: "subject", "trial", "dataset", or only the "window"."""
        if self.kind in ("trial_kfold", "loto") or self.test_trials:
            return "trial"
        if self.kind in ("cross_dataset", "leave_one_dataset_out"):
            return "dataset"
        return "window" if self.kind == "shuffled_kfold" else "subject"

    @property
    def unit(self) -> str:
        """What validation data is held out by."""
        return "subject" if self.kind == "cross_dataset" else self.tested_on
