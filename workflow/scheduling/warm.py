"""Starting Snakemake from a process that has its libraries loaded already.

Loading them takes longer than solving a small study, and a Python loop would pay that on every
run. So a server loads them once, and forks for each run. It ends with the caller. The caller's own
process is not forked, since it may hold threads and windows; and `multiprocessing`'s fork server
would run the caller's script again.
"""

import atexit
import gc
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from .stopping import PREPARED

# What most runs load. None of it starts a thread.
_LOADED = (
    *("snakemake.cli", "snakemake.api", "snakemake.workflow", "smart_open", "scipy.spatial"),
    *("..launch", "....geometry.channels.section", "....postproc.fields.heat_transfer"),
    *("....postproc.fields.flow_results", "....postproc.accuracy.mesh_study"),
    *("....postproc.comparison", "....postproc.fits", "....postproc.reactor.carriers"),
)
_MOST_BYTES = 2**20
_KILLED = -signal.SIGKILL


class _Server:
    def __init__(self, environment: dict[str, str]) -> None:
        self.owner = os.getpid()
        self.line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            self.process = subprocess.Popen(
                command, env=environment, cwd="/", stdin=theirs.fileno(), stdout=quiet, stderr=quiet
            )
        atexit.register(self._close)

    def _close(self) -> None:
        if self.owner == os.getpid():
            self.process.kill()
            self.process.wait()


# Each serves one run at a time.
_idle: list[_Server] = []


class WarmProcess:
    """One run of Snakemake, with as much of `subprocess.Popen` as the driver uses."""

    def __init__(
        self,
        arguments: list[str],
        environment: dict[str, str],
        log: IO[str],
        lock: IO[str],
        line: socket.socket,
    ) -> None:
        self._server = _take_server(environment)
        self._status: int | None = None
        request = json.dumps([arguments, environment]).encode()
        socket.send_fds(self._server.line, [request], [f.fileno() for f in (log, lock, line)])
        self.pid = self._receive(None)
        if self.pid == _KILLED:
            self._status = _KILLED

    def wait(self, timeout: float | None = None) -> int:
        if self._status is None:
            try:
                self._status = self._receive(timeout)
            except (TimeoutError, BlockingIOError):
                raise subprocess.TimeoutExpired("snakemake", timeout or 0) from None
            _idle.append(self._server)
        return self._status

    def poll(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            self.wait(0)
        return self._status

    def terminate(self) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGTERM)

    def _receive(self, timeout: float | None) -> int:
        self._server.line.settimeout(timeout)
        try:
            return int(self._server.line.recv(32) or _KILLED)
        except ConnectionError:
            return _KILLED


Process = subprocess.Popen[bytes] | WarmProcess


def _take_server(environment: dict[str, str]) -> _Server:
    with suppress(IndexError):
        while True:
            server = _idle.pop()
            # A caller that has forked must not share its parent's.
            if server.owner == os.getpid() and server.process.poll() is None:
                return server
    return _Server(environment)


def _serve() -> tuple[Any, list[int]]:
    """Return in each forked process, with its request and its files."""
    for name in _LOADED:
        import_module(name, __spec__.name)
    # This loads Snakemake's plugins.
    import_module("snakemake.cli").get_argument_parser()
    # Otherwise each fork would copy the libraries' objects as it looks for garbage.
    gc.freeze()
    with socket.socket(fileno=os.dup(0)) as line:
        os.dup2(1, 0)
        while (request := socket.recv_fds(line, _MOST_BYTES, 3))[0]:
            if not (pid := os.fork()):
                return json.loads(request[0]), request[1]
            for file in request[1]:
                os.close(file)
            line.send(b"%d" % pid)
            line.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    sys.exit()


if __name__ == "__main__":
    (given, settings), (log_file, _, line_file) = _serve()
    os.dup2(log_file, 1)
    os.dup2(log_file, 2)
    os.environ.clear()
    os.environ.update(settings | {PREPARED: str(line_file)})
    sys.argv = ["snakemake", *given]
    import_module("snakemake.cli").main(given)
