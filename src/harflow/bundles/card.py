"""A bundle's README: what a person needs to know before relying on the model."""

import re
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from harflow.bundles.manifest import Manifest, counts_of

TESTED_ON = {
    "subject": "people that the scored models never saw",
    "trial": "new recordings of people that the scored models knew; expect less on a new person",
    "window": "windows that overlap the training data, which flatters any model",
    "dataset": "another dataset than the one trained on",
}
MOST_SUBJECTS_NAMED = 30
UNTESTED = (
    "None. This model was saved from Python, and harflow has not tested it on held-out people, so "
    "its accuracy on a new person is not known. Cross-validate the same method by subject, or keep "
    "the model from a study."
)


def card(manifest: Manifest) -> str:
    cell = {key: _text(value) for key, value in manifest["cell"].items()}
    parameters = f", {manifest['parameters']:,} parameters" if manifest["parameters"] else ""
    provenance = manifest["provenance"]
    sections = [
        f"# {_text(manifest['name'])}",
        f"An activity recogniser made with harflow: {cell['classifier']} with features "
        f"{cell['features']}{parameters}, for the dataset {cell['dataset']}.",
        *_lines(provenance.get("description", "").replace("\n", " ")),
        *(f"**Warning:** {warning}" for warning in manifest["warnings"]),
        *_adaptation(manifest),
        *_scores(manifest),
        *_rejection(manifest),
        *_files(manifest),
        *_interface(manifest),
        *_provenance(manifest),
    ]
    return "\n\n".join(sections) + "\n"


def _adaptation(manifest: Manifest) -> list[str]:
    if not (records := manifest.get("adapted")):
        return []
    rows = [
        [", ".join(record["subjects"]), label, facts["seconds"], f"{facts['right_before']:.0%}"]
        for record in records
        for label, facts in record["labels"].items()
    ]
    files = ", ".join(f"{name} {share:.1%}" for name, share in records[-1]["agreement"].items())
    return [
        "## Adapted to its wearer",
        f"This is {_text(records[0]['from'])}, adapted to the recordings below. It has no test "
        "score of its own: all scores and shares further down are from before that.",
        _table(["wearer", "label", "seconds", "right before adapting"], rows),
        *[f"The files' agreement with the adapted model: {files}."] * bool(files),
    ]


def _scores(manifest: Manifest) -> list[str]:
    if not (scores := manifest["scores"]):
        return ["## Scores", UNTESTED]
    row = [f"{scores['accuracy']:.1%}", f"{scores['macro_f1']:.3f}"]
    row += [scores["protocol"], scores["folds"], scores["seeds"]]
    if manifest["refit"]:
        origin = "cross-validation" if scores["folds"] > 1 else "a held-out test"
        which = (
            f"This model was refitted on all subjects, so it has no test score of its own: the "
            f"scores come from {origin} of the same method."
        )
    else:
        which = "This is the model of the first fold and seed; the scores cover all of them."
    return [
        "## Scores",
        _table(["accuracy", "macro-F1", "protocol", "folds", "seeds"], [row]),
        f"Per window, with no smoothing, on {TESTED_ON[scores['tested_on']]}. {which}",
        *_recall_by_dataset(scores.get("by_dataset", {})),
    ]


def _recall_by_dataset(recalls: dict[str, dict[str, float]]) -> list[str]:
    if not recalls:
        return []
    labels = sorted({label for own in recalls.values() for label in own})
    rows = [
        [
            dataset,
            *(f"{own[k]:.1%}" if k in own else "" for k in labels),
            f"{fmean(own.values()):.1%}",
        ]
        for dataset, own in recalls.items()
    ]
    return [
        "This is each class's recall in each dataset, as tested by a model that never saw it.",
        _table(["dataset", *map(_text, labels), "mean"], rows),
    ]


def _rejection(manifest: Manifest) -> list[str]:
    if not (rejection := manifest.get("unknown")):
        return []
    new = "dataset" if manifest["scores"].get("tested_on") == "dataset" else "person"
    note = (
        "It answers `unknown` for a window that is unlike its training data, and was set to lose "
        f"about {100 * rejection['share']:g}% of a new {new}'s known windows that way."
    )
    if rejection["windows"]:
        note += (
            f" The first fold's model rejected {rejection['lost']:.1%} of its "
            f"{rejection['windows']:,} held-out ones."
        )
        if lost := rejection.get("lost_by_class"):
            worst = max(lost, key=lost.get)
            note += f" The class that lost most was {_text(worst)}, with {lost[worst]:.1%}."
    else:
        note += " That share was not verified on held-out people."
    note += (
        " An activity that resembles a known one often passes for it. The scores and accuracies "
        "here are with rejection off, as `harflow predict --no-unknown` runs it."
    )
    return ["## Unknown activities", note]


def _files(manifest: Manifest) -> list[str]:
    if not manifest["exports"]:
        return []
    checked = manifest["verification"]
    if checked["accuracy"] is None:
        shares = ["agreement"]
        note = (
            "Agreement is the share of labels that equal the trained model's. It was measured with "
            f"LiteRT on {checked['windows']:,} training windows, and may be lower on a new person."
        )
    else:
        shares = ["accuracy", "agreement"]
        note = (
            f"Accuracy and agreement were measured with LiteRT on the first fold's "
            f"{checked['windows']:,} held-out windows, where that fold's trained model scores "
            f"{checked['accuracy']:.2%}. Agreement is the share of labels that equal that model's."
        )
    if manifest["refit"]:
        shares.append("refit_agreement")
        note += (
            " Both are of that fold's exports, since the refitted model has seen those windows. "
            "Refit agreement compares the files here with the refitted model, on the same windows."
        )
    header = ["file", "bytes", "multiply-accumulates", *(key.replace("_", " ") for key in shares)]
    rows = [
        [row["file"], f"{row['bytes']:,}", f"{row['macs']:,}", *(f"{row[k]:.2%}" for k in shares)]
        for row in manifest["exports"].values()
    ]
    return ["## Files", _table(header, rows), note]


def _interface(manifest: Manifest) -> list[str]:
    counts = enumerate(counts_of(manifest).items())
    rows = ([number, label, kind or "nothing"] for number, (label, kind) in counts)
    labels = _table(["output", "label", "what `--count` counts"], rows)
    if not manifest["takes_signals"]:
        note = "It takes the features that came with its dataset, so it cannot read recordings."
        return ["## Input and output", note, labels]
    window, rate, channels = manifest["window"], manifest["rate"], manifest["channels"]
    units = [unit or "as recorded" for unit in manifest["units"]]
    note = (
        f"A window is {window} samples at {rate:g} Hz ({window / rate:.3g} s), oldest first, and a "
        f"new one starts every {manifest['step']} samples. Values are raw, with Android's signs: "
        "at rest, `acc` reads +9.81 on the axis that points up. "
    )
    if manifest.get("any_orientation"):
        note += "The sensor may be worn any way round."
    else:
        note += "Wear the sensor as in the dataset."
    if derived := " and ".join(map(_text, manifest["derived"])):
        note += (
            f" Compute {derived} from the acceleration, and do not take the device's own: gravity "
            "is its causal second-order Butterworth low-pass at 0.3 Hz, and `lin` is the rest."
        )
    if manifest["exports"]:
        note += (
            f" Each file takes `window`, float32 [1, {window}, {len(channels)}], and returns "
            f"`probabilities`, float32 [1, {len(manifest['labels'])}]."
        )
    if manifest["exports"] and "unknown" in manifest:
        note += (
            " Its second output is `unknown`, float32 [1, 1], from 0 to 1. Above 0.5, answer "
            "`unknown` and ignore the probabilities."
        )
    if not manifest["probabilities"]:
        note += " Its confidences only rank the labels; they are not probabilities."
    columns = zip(range(len(channels)), channels, units, strict=True)
    return [
        "## Input and output",
        note,
        _table(["column", "channel", "unit"], columns),
        labels,
        "To try it, run `harflow predict FOLDER RECORDING` with this folder.",
    ]


def _provenance(manifest: Manifest) -> list[str]:
    provenance, subjects = manifest["provenance"], manifest["subjects"]
    trained = f"Trained on the subjects {', '.join(map(_text, subjects))}."
    if len(subjects) > MOST_SUBJECTS_NAMED:
        trained = f"Trained on {len(subjects)} subjects."
    checksums = ", with the checksums of the recordings" if "data" in provenance else ""
    sources = [line for key in ("citation", "terms") for line in _lines(provenance.get(key, ""))]
    return [
        *(["## Sources and licences", *sources] if sources else []),
        "## Provenance",
        trained if subjects else "Its subjects were not named.",
        _table(["package", "version"], provenance.get("versions", {}).items()),
        f"`bundle.json` holds all of this for programs{checksums}.",
    ]


def _lines(text: str) -> list[str]:
    return [_text(line) for line in text.splitlines() if line.strip()]


def _table(header: list[str], rows: Iterable[Iterable[Any]]) -> str:
    lines = [header, ["---"] * len(header), *([_text(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _text(value: object) -> str:
    """Markdown that shows the value as it is."""
    return re.sub(r"[\\`*<>\[\]|&~$]|\b_|_\b", r"\\\g<0>", " ".join(str(value).split()))
