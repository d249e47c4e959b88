"""Integer programs, solved in a child process.

Solvers overrun their time limits and cannot be cancelled, and one that crashes would take QGIS
with it. A child can simply be ended. It is started once and serves every program of a run.
"""

from __future__ import annotations

import contextlib
import json
import os
import queue
import shutil
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..progress import Progress
from .clock import Clock
from .program import Program

WORKER = Path(__file__).with_name("worker.py")
#: Seconds past its limit after which a solver is ended.
_GRACE = 0.7
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


@dataclass(frozen=True)
class Answer:
    """A solver's values, if it has any, and its bound on the objective. Neither is checked yet."""

    values: Array | None = None
    bound: float = -np.inf


def interpreter() -> str | None:
    """Return the Python that is running. Inside QGIS, `sys.executable` can be QGIS itself."""
    versioned = f"python{sys.version_info.major}.{sys.version_info.minor}"
    folders = [Path(sys.exec_prefix), Path(sys.exec_prefix, "bin"), Path(sys.executable).parent]
    names = ["python.exe", versioned, "python3", "python"]
    for path in [Path(sys.executable), *(folder / name for folder in folders for name in names)]:
        if path.name.lower().startswith("python") and path.is_file():
            return str(path)
    return shutil.which(versioned)


def child_environment() -> dict[str, str]:
    """Return an environment in which a child Python finds the packages that this one does."""
    environment = dict(os.environ, PYTHONPATH=os.pathsep.join(filter(None, sys.path)))
    return environment | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Solver:
    """The solver called `name`: "auto", or one of PuLP's. Its failures are only warnings."""

    def __init__(self, name: str, seed: int, progress: Progress) -> None:
        self._name, self._seed, self._progress = name, seed, progress
        self._child: subprocess.Popen[str] | None = None
        self._said: set[str] = set()
        self.failed = False

    def _say_once(self, say: Any, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            say(message)

    def _fail(self, reason: str) -> None:
        self.failed = True
        self.close()
        self._progress.warn(
            f"{reason} The plan comes from the local search alone, and may not be proven the best."
        )

    def _listen(self, lines: Any, replies: queue.SimpleQueue[str]) -> None:
        with lines:
            for line in lines:
                replies.put(line)
        replies.put("")

    def _reply(self, clock: Clock) -> dict[str, Any] | None:
        """Wait for the child's next line, and end the child if none comes in time."""
        late = Clock(clock.end + _GRACE, clock.progress)
        while not late.out():
            with contextlib.suppress(queue.Empty):
                line = self._replies.get(timeout=0.05)
                reply = json.loads(line) if line else {"error": "The solver crashed."}
                if "error" in reply:
                    self._fail(reply["error"])
                    return None
                return dict(reply)
        self.close()
        return None

    def start(self, clock: Clock) -> bool:
        """Start the child if need be, and tell whether it is ready."""
        if self._child or self.failed:
            return not self.failed
        self._folder = Path(tempfile.mkdtemp(prefix="camplace-"))
        try:
            self._child = subprocess.Popen(  # nosec B603
                [interpreter() or "python3", str(WORKER), self._name, str(self._seed)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=self._folder,
                env=child_environment() | dict.fromkeys(["TMP", "TMPDIR"], str(self._folder)),
                text=True,
                start_new_session=True,
                creationflags=_NO_WINDOW,
            )
        except OSError as error:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._fail(f"The solver could not be started ({error}).")
            return False
        self._replies: queue.SimpleQueue[str] = queue.SimpleQueue()
        listening = (self._child.stdout, self._replies)
        threading.Thread(target=self._listen, args=listening, daemon=True).start()
        greeting = self._reply(clock)
        if greeting is None and not self.failed:
            clock.ring()
        if greeting:
            self._say_once(self._progress.log, greeting["solver"])
        return greeting is not None

    def solve(self, program: Program, clock: Clock) -> Answer:
        """Solve a program within the clock's time."""
        if clock.out() or not self.start(clock) or not self._child or not self._child.stdin:
            return Answer()
        rows = program.rows
        arrays = {key: value for key, value in vars(program).items() if key != "rows"}
        np.savez(self._folder / "program", **arrays, at=rows.indices, by=rows.data, cut=rows.indptr)
        with contextlib.suppress(OSError):  # a child that has died is reported by `_reply`
            print(max(clock.left - 0.1, 0.01), file=self._child.stdin, flush=True)
        reply = self._reply(clock)
        if not self.failed and not (reply and reply["finished"]):
            clock.ring()
        if reply is None:
            return Answer()
        return Answer(np.array(reply["values"]) if reply["values"] else None, reply["bound"])

    def close(self) -> None:
        """End the child and whatever it started."""
        child, self._child = self._child, None
        if child is None:
            return
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                command = ["taskkill", "/F", "/T", "/PID", str(child.pid)]
                subprocess.run(command, capture_output=True, creationflags=_NO_WINDOW)  # nosec B603
            else:
                os.killpg(child.pid, signal.SIGKILL)
        child.kill()
        child.wait()
        with contextlib.suppress(OSError):
            if child.stdin:
                child.stdin.close()
        shutil.rmtree(self._folder, ignore_errors=True)
