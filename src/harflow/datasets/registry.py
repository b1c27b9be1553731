"""Every reader, by the name that a dataset's YAML file gives as `reader`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reader:
    target: str
    options: str | None = None  # a pydantic model, in a module that imports nothing heavy
    subjects: int | None = None  # as published; lets `loso` be planned before the data is read
    cohort: str | None = None  # shared by readers of the same people, under the same names


def _public(
    module: str, subjects: int | None, options: str | None = None, cohort: str | None = None
) -> Reader:
    model = options and f"harflow.datasets.options:{options}"
    return Reader(f"harflow.datasets.public.{module}:read", model, subjects, cohort)


READERS = {
    "files": Reader("harflow.reading.collection.reader:read", "harflow.reading.options:Options"),
    "watch": _public("watch", 10),
    "hapt": _public("hapt", 30, cohort="uci"),
    "motionsense": _public("motionsense", 24),
    "wisdm": _public("wisdm", 36, "WisdmOptions", cohort="wisdm"),
    "actitracker": _public("actitracker", None, "WisdmOptions"),
    "wisdm_features": _public("wisdm_features", 36, cohort="wisdm"),
    "uci_har": _public("uci_har", 30, cohort="uci"),
    "opportunity": _public("opportunity", 4, "OpportunityOptions"),
    "shoaib": _public("shoaib", 10, "ShoaibOptions"),
    "dsads": _public("dsads", 8, "DsadsOptions"),
    "utd_mhad": _public("utd_mhad", 8),
    "actrectut": _public("actrectut", 2),
    "sp_sw_har": _public("sp_sw_har", 23, "SpSwHarOptions"),
    "wisdm2019": _public("wisdm2019", 51, "Wisdm2019Options", cohort="wisdm2019"),
    "oxford_steps": _public("oxford_steps", 2, "OxfordStepsOptions", cohort="oxford_steps"),
    "pebble_steps": _public("pebble_steps", None, cohort="pebble_steps"),
    "ulift": _public("ulift", 35, cohort="ulift"),
}
