"""A study's `summaries`, with their models and datasets resolved."""

from collections.abc import Collection

from harflow.bundles.built_in import NAMES, bundle_path
from harflow.bundles.manifest import MANIFEST
from harflow.core.errors import HarflowError, invalid_choice
from harflow.study import schema
from harflow.study.cells import SummarySpec
from harflow.study.names import Definitions


def summary_of(
    name: str, entry: schema.Summary, kept: Collection[str], names: Definitions
) -> SummarySpec:
    at = ["summaries", name]
    dataset = names.dataset(entry.dataset, [*at, "dataset"])
    if dataset.reader != "files" or dataset.download:
        raise HarflowError(
            f"{names.place([*at, 'dataset'])}: a summary needs participants' own dated files. Name "
            "a dataset that `harflow add` made."
        )
    bundle = None if entry.model in kept else bundle_path(entry.model)
    if bundle and not (bundle / MANIFEST).is_file():
        raise invalid_choice("model", entry.model, [*kept, *NAMES], names.place([*at, "model"]))
    settings = entry.model_dump(exclude={"model", "dataset"})
    return SummarySpec(name, entry.model, bundle, dataset, settings)
