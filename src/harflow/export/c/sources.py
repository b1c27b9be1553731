"""The files of `harflow export --to c`, and what the other targets share with them."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

import jinja2

from harflow.export.c import spelling
from harflow.export.c.arena import place_arrays
from harflow.export.c.folder import as_comment
from harflow.export.c.graph import read_graph
from harflow.export.c.tracker import tracker_facts
from harflow.export.c.translation import translate
from harflow.models.rejection.answer import UNKNOWN, UNKNOWN_ABOVE
from harflow.signals.derivation import GRAVITY_CUTOFF_HZ

COMMON_FILES = {
    "{}.h": "model.h",
    "{}_tracker.h": "tracker.h",
    "{}_tracker.c": "tracker.c",
    "example.c": "example.c",
}
PRECISIONS = ("int8", "float32")  # float16 saves nothing where it is computed as float32


def c_sources(manifest: Mapping[str, Any], precision: str, content: bytes) -> dict[str, str]:
    """The text of each file by its name, for a bundle's manifest and one of its TFLite files."""
    program = translate(read_graph(content))
    offsets, words = place_arrays(program)
    used = {name for step in program.steps for name in step.names}
    used |= {name for layer in program.layers.values() for name in layer.fields.values()}
    facts = {
        **model_facts(manifest, precision, content),
        "tflm": False,
        "program": program,
        "constants": {name: data for name, data in program.constants.items() if name in used},
        "offsets": offsets,
        "arena_words": words,
    }
    own = {"{}.c": "model.c", "{}_kernels.h": "kernels.h", "{}_weights.h": "weights.h"}
    return render(own | COMMON_FILES, facts)


def model_facts(manifest: Mapping[str, Any], precision: str, content: bytes) -> dict[str, Any]:
    name = spelling.prefix_of(manifest["name"])
    title = quote(manifest["name"], safe=" ", errors="replace")  # as `folder.py` reads it back
    digest = hashlib.sha256(content).hexdigest()[:12]
    return {
        **manifest,
        **tracker_facts(manifest),
        "name": name,
        "NAME": name.upper(),
        "origin": f"Generated from the {precision} export of '{title}', SHA-256 {digest}.",
        "rate": float(manifest["rate"]),
        "units": [unit or "as in the dataset" for unit in manifest["units"]],
        "label_constants": spelling.constants_of(manifest["labels"]),
        "gravity_cutoff": GRAVITY_CUTOFF_HZ,
        "rejects": len(read_graph(content).outputs) > 1,
        "unknown_label": unknown_label(manifest["labels"]),
        "unknown_above": UNKNOWN_ABOVE,
    }


def unknown_label(labels: Sequence[str]) -> int:
    """Its number in the C: that of the dataset's own such label, or else the one after the last."""
    return [*labels, UNKNOWN].index(UNKNOWN)


def render(templates: dict[str, str], facts: dict[str, Any]) -> dict[str, str]:
    """`templates` gives each file's template. In a file's name, {} stands for the model's."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("harflow.export.c"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "number": spelling.number,
        "numbers": spelling.numbers,
        "literal": spelling.string,
        "comment": spelling.comment,
    }
    return {
        file.format(facts["name"]): as_comment(file, facts["origin"])
        + environment.get_template(template).render(facts)
        for file, template in templates.items()
    }
