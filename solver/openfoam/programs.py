"""Running an OpenFOAM program in a case, under PyFoam's runner."""

import errno
import logging
import os
import re
import select
import shlex
import signal
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PyFoam.Execution.BasicRunner import BasicRunner
from PyFoam.Infrastructure import Logging

from .installation import NO_FUNCTION_OBJECTS, environment

# Else PyFoam keeps a log of its own in the home folder, which may be read-only.
Logging._definedLoggers.append("general")
logging.getLogger("general").disabled = True
# Short enough that a solver does not fill the pipe meanwhile.
_BATCH_MS = 20


class FoamError(RuntimeError):
    """A program failed, or its result is unfit. The message is the likely cause."""

    def __init__(self, cause: str, log: Path, cpu_s: float = 0.0) -> None:
        super().__init__(cause)
        self.log = log
        self.cpu_s = cpu_s


class Diverged(FoamError):
    """Worth another try with safer settings."""


class OutOfMemory(FoamError):
    """Worth another try where more memory can be asked for."""


class Stopped(RuntimeError):
    """A program was ended from outside, which says nothing about its case."""


@dataclass(frozen=True)
class Run:
    lines: list[str]
    cpu_s: float


class _Process:
    """Stands in for PyFoam's FoamThread.

    That one reads output a byte at a time, goes through a shell, takes no environment, and
    counts the CPU time of all children together.
    """

    keyboardInterupted = False  # PyFoam's spelling

    def __init__(self, command: list[str], case: Path, launcher: tuple[str, ...]) -> None:
        self._case, self._environment = case, environment(case)
        # A launcher resets PWD.
        prefix = (*launcher, "env", f"PWD={self._environment['PWD']}") if launcher else ()
        self._command = [*prefix, *command]
        self._line: bytes | None = b""
        self._started = time.monotonic()

    def start(self) -> None:
        self.child = subprocess.Popen(
            self._command,
            cwd=self._case,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        self._lines = self._output()

    def _output(self) -> Iterator[bytes]:
        """Line by line, but fetched in batches: waking for each line costs more than reading it."""
        assert self.child.stdout is not None
        with self.child.stdout as pipe:
            closing, begun = select.poll(), b""
            closing.register(pipe, select.POLLHUP)
            while batch := os.read(pipe.fileno(), 2**16):
                *lines, begun = (begun + batch).split(b"\n")
                yield from lines
                closing.poll(_BATCH_MS)
        yield from filter(None, [begun])

    def read(self) -> None:
        self._line = next(self._lines, None)
        if self._line is None:
            _, status, self._usage = os.wait4(self.child.pid, 0)
            self.child.returncode = os.waitstatus_to_exitcode(status)

    def check(self) -> bool:
        return self._line is not None

    def getLine(self) -> str:
        return (self._line or b"").decode(errors="replace").rstrip()

    def interrupt(self, pass_int: bool = False) -> None:
        raise KeyboardInterrupt

    def cpuUserTime(self) -> float:
        return self._usage.ru_utime

    def cpuSystemTime(self) -> float:
        return self._usage.ru_stime

    def cpuTime(self) -> float:
        return self.cpuUserTime() + self.cpuSystemTime()

    def wallTime(self) -> float:
        return time.monotonic() - self._started

    def usedMemory(self) -> float:
        return self._usage.ru_maxrss / 1024


class _Runner(BasicRunner):
    def __init__(self, command: list[str], case: Path, log: Any, launcher: tuple[str, ...]) -> None:
        arguments = [command[0], "-case", str(case)]
        super().__init__(arguments, silent=True, server=False, noLog=True, writeState=False)
        self.run = _Process(command, case, launcher)
        self.lines: list[str] = []
        self._log = log

    def lineHandle(self, line: str) -> None:
        self.lines.append(line)
        self._log.write(line + "\n")


def run_program(
    command: list[str], case: Path, log: Path | None = None, launcher: tuple[str, ...] = ()
) -> Run:
    """Run in `case`, adding the output to its log.NAME. Raises FoamError or Stopped."""
    log = log or case / f"log.{command[0]}"
    with log.open("a", encoding="utf-8") as stream:
        stream.write(f"$ {shlex.join((*launcher, *command))}\n")
        runner = _Runner(command, case.resolve(), stream, launcher)
        try:
            runner.start()
        finally:
            child = getattr(runner.run, "child", None)
            if child is not None and child.returncode is None:
                child.terminate()
                child.wait()
    run = Run(runner.lines, runner.run.cpuTime())
    status = runner.run.child.returncode
    if status != 0 or not runner.runOK():
        _raise_cause(runner, status, command[0], log)
    return run


def _raise_cause(runner: _Runner, status: int, program: str, log: Path) -> None:
    cpu_s = runner.run.cpuTime()
    tail = "\n".join(runner.lines[-200:])
    ended_by = -status if status < 0 else status - 128
    if ended_by in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        raise Stopped(f"{program} was interrupted")
    if ended_by == signal.SIGXFSZ or "No space left" in tail:
        code = errno.EFBIG if ended_by == signal.SIGXFSZ else errno.ENOSPC
        raise OSError(code, os.strerror(code), str(log.parent))
    blown_up = re.search("Negative initial temperature|Maximum number of iterations", tail)
    # PyFoam looks for another spelling, and under srun the status is that of the killed ranks.
    trapped = runner.fatalFPE or any("sigFpe::sigHandler" in line for line in runner.lines)
    if ended_by == signal.SIGFPE or trapped or blown_up:
        raise Diverged(f"{program} diverged", log, cpu_s)
    # Only now: when one rank diverges, the launcher kills the others.
    if ended_by == signal.SIGKILL or "bad_alloc" in tail or "Out Of Memory" in tail:
        raise OutOfMemory(f"{program} was killed, probably for lack of memory", log, cpu_s)
    if 'IOstream "sha1"' in tail:
        raise FoamError(NO_FUNCTION_OBJECTS, log, cpu_s)
    quoted = runner.data.get("errorText", "").splitlines()[2:] or runner.lines[-4:]
    said = " ".join(" ".join(quoted[:6]).split())[:300]
    raise FoamError(f"{program} ended with status {status}: {said}", log, cpu_s)
