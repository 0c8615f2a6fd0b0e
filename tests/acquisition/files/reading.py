"""Read a small log given as text."""

import numpy as np

from orsat.acquisition.files.log import open_log
from orsat.acquisition.files.options import FileOptions


class Read:
    """The whole of a file: values with None for missing, UTC times as text, and what was said."""

    def __init__(self, path, **options):
        self.log = open_log(path, FileOptions(**options))
        self.blocks = [block.samples for block in self.log.blocks()]
        self.values = {
            name: [None if v != v else v for b in self.blocks for v in b.measured[name].tolist()]
            for name in self.log.quantities
        }
        stamps = np.concatenate([b.time_ms for b in self.blocks] or [np.empty(0, np.int64)])
        self.times = [t.removesuffix(".000") for t in stamps.astype("M8[ms]").astype(str).tolist()]
        self.notes = "\n".join(self.log.notes)
        self.problems = "\n".join(self.log.problems)

    def column(self, name):
        return [item for block in self.blocks for item in getattr(block, name)]
