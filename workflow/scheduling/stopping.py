"""Ending a run at once.

Every file of a run is whole or absent, so there is nothing to wind down. But jobs run in threads,
which Python cannot stop, and which would start the next solver. So the process replaces itself
with this module, which ends what was started.
"""

import os
import select
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import psutil

from .slurm import cancel_jobs

# Set by `carriercfd run`, which has checked the study and holds the folder itself. The value is
# the file descriptor of a line to it.
PREPARED = "CARRIERCFD_PREPARED"
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
RESUME = "What is finished is kept, and the same command goes on from there."
_CANCEL_S = 10


def heeded_signals() -> list[signal.Signals]:
    """Under nohup, a closed terminal is no reason to stop."""
    nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    return [number for number in SIGNALS if not (nohup and number == signal.SIGHUP)]


class Stopper:
    """In Snakemake's process."""

    def __init__(self, main: bool) -> None:
        # The result folder, once it may have Slurm jobs to cancel.
        self.queued_from: Path | None = None
        self._command = None
        if main and PREPARED in os.environ:
            self._command = socket.socket(fileno=int(os.environ[PREPARED]))
        # Snakemake puts in a handler of its own for SIGTERM, which waits for the running jobs.
        # Whatever the handler, Python writes the signal's number to this pipe.
        signals, wakeup = os.pipe()
        os.set_blocking(wakeup, False)
        signal.set_wakeup_fd(wakeup)
        for number in heeded_signals():
            signal.signal(number, lambda *_: None)
        threading.Thread(target=self._watch, args=[signals], daemon=True).start()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)

    def report(self, cause: str) -> None:
        """Tell `carriercfd run` why a job stopped; on a full disk, a log could not."""
        if self._command:
            with suppress(OSError):
                self._command.send(f"{cause}\n".encode(errors="replace"), socket.MSG_DONTWAIT)

    def _watch(self, signals: int) -> NoReturn:
        # The program that takes this one's place inherits the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
        # `carriercfd run` sends nothing, so its line stirs only when it has been killed.
        lines = [signals, *([self._command.fileno()] if self._command else [])]
        number = 0
        while number not in SIGNALS:
            stirred, _, _ = select.select(lines, [], [])
            number = os.read(signals, 1)[0] if signals in stirred else int(signal.SIGTERM)
        arguments = (str(number), str(self.queued_from or ""))
        os.execv(sys.executable, [sys.executable, "-P", "-m", __name__, *arguments])


def kill_all(processes: list[psutil.Process]) -> None:
    """Kill these processes, and wait a moment for them."""
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    # Only our own children can be waited for; another's stay as zombies until it reaps them.
    psutil.wait_procs(processes, timeout=0.3)


def _finish(number: int, root: str) -> None:
    kill_all(psutil.Process().children(recursive=True))
    if root and not cancel_jobs(Path(root), _CANCEL_S):
        print("Some Slurm jobs have not ended yet; see squeue.", file=sys.stderr)
    if PREPARED not in os.environ:
        print(f"Interrupted. {RESUME}", file=sys.stderr)
    sys.exit(128 + number)


if __name__ == "__main__":
    _finish(int(sys.argv[1]), sys.argv[2])
