"""Keeping TensorFlow's and LiteRT's greetings off the console. They have no setting for it."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

GREETING = re.compile(
    rb"INFO: Created|I\d{4} |WARNING: All log messages before absl|fully_quantize: "
)

_redirecting = RLock()


@contextmanager
def without_greetings() -> Iterator[None]:
    """They come from C++, past `sys.stderr`. All else is passed on when the block ends."""
    if sys.__stderr__ is None:
        yield
        return
    with _redirecting, tempfile.TemporaryFile() as caught, os.fdopen(os.dup(2), "wb") as real:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(real.fileno(), 2)
            caught.seek(0)
            real.writelines(line for line in caught if not GREETING.match(line))
