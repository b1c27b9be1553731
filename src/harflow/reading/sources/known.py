"""The apps and devices that are known. A new one is a module here, and its line in these lists."""

from pathlib import PurePosixPath

from harflow.reading.source import GENERIC, Beside, Source
from harflow.reading.sources import (
    actigraph,
    axivity,
    core_motion,
    delsys,
    edge_impulse,
    empatica,
    geneactiv,
    microbit,
    movella,
    movesense,
    phyphox,
    physics_toolbox,
    self_describing,
    sensor_logger,
    shimmer,
    umafall,
    wisdm,
)
from harflow.reading.tables.cells import Cells

# Each is given the top of a table, and answers None unless it is its own. The first answer counts.
TABLES = (
    actigraph.describe,
    geneactiv.describe,
    empatica.describe,
    wisdm.describe,
    umafall.describe,
    delsys.describe,
    movella.describe,
    shimmer.describe,
    sensor_logger.describe,
    core_motion.describe,
    physics_toolbox.describe,
    phyphox.describe,
    self_describing.describe,
)
JSON_READERS = (
    edge_impulse.read_json,
    sensor_logger.read_json,
    movesense.read_json,
    microbit.read_json,
)
BINARY_READERS = (axivity.read_binary, geneactiv.read_binary, actigraph.read_binary)
SIDE_FILE_TESTS = (sensor_logger.is_side_file, phyphox.is_side_file, empatica.is_side_file)
# What describes the recording beside it.
COMPANION_FILES = (sensor_logger.METADATA, phyphox.EVENTS)
COMPANION_SHEETS = phyphox.METADATA_SHEETS
# How the names of the files from harflow's own page start.
PHONE_PAGE_PREFIX = "harflow-"


def source_of(head: Cells, beside: Beside) -> Source:
    return next(filter(None, (describe(head, beside) for describe in TABLES)), GENERIC)


def is_side_file(path: PurePosixPath, beside: Beside) -> bool:
    """Whether an app exports it beside the motion sensors' files."""
    return any(test(path, beside) for test in SIDE_FILE_TESTS)
