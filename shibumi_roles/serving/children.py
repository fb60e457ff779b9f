"""Child processes that do not outlive their parent, even if it is killed."""

import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

Child = subprocess.Popen[bytes]

GRACE_SECONDS = 25  # Longer than the wait for a mail server or a lock.


def start(module: str, arguments: Sequence[str], environment: Mapping[str, str]) -> Child:
    """Run a module in a process group of its own, so that Ctrl-C reaches only the parent."""
    paths = filter(None, [environment.get("PYTHONPATH"), str(Path(__file__).parents[2])])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, module, *arguments],
        env={**environment, "PYTHONPATH": os.pathsep.join(paths)},
        stdin=subprocess.PIPE,
        start_new_session=True,
    )


def stop(*children: Child) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0, deadline - time.monotonic()))
        # A child that crashed may have left children of its own.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.communicate()


def _stop_with_parent() -> None:
    # The parent never writes to this pipe, so reading returns only when it is gone.
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__")
