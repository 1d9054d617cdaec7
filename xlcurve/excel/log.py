"""The server's log. Users send it for help, so it never holds a quote or any other argument."""

import contextlib
import datetime as dt
import os
from pathlib import Path

LARGEST = 100_000  # bytes; past it, the older half is dropped


class Log:
    """Lines in a file that several Pythons may share. It is silent until it has a `path`."""

    path: Path | None = None

    def write(self, text: str) -> None:
        if self.path is None:
            return
        line = f"{dt.datetime.now():%Y-%m-%d %H:%M:%S} [{os.getpid()}] {text.rstrip()}\n"
        # No formula should fail for want of a log.
        with contextlib.suppress(OSError):
            with self.path.open("ab") as file:
                file.write(line.encode(errors="backslashreplace"))
            if self.path.stat().st_size > LARGEST:
                newer = self.path.read_bytes()[-LARGEST // 2 :]
                self.path.write_bytes(newer.partition(b"\n")[2])


LOG = Log()
