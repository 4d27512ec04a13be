"""Running an OpenFOAM program in a case, and naming the cause if it fails."""

import errno
import os
import re
import shlex
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .installation import NO_FUNCTION_OBJECTS, environment

_FATAL = re.compile(r"FOAM FATAL (?:IO )?ERROR.*\n((?:.*\n){0,7})")
# A trapped floating-point fault, and a temperature that the conjugate solver cannot find.
_BLOWN_UP = re.compile("sigF[pe]{2}::sig|Negative initial temperature|Maximum number of iterations")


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


def run_program(
    command: list[str], case: Path, log: Path | None = None, launcher: tuple[str, ...] = ()
) -> Run:
    """Run a program in `case`, adding its output to log.NAME. Raises FoamError or Stopped."""
    log, settings = log or case / f"log.{command[0]}", environment(case.resolve())
    # A launcher resets PWD.
    prefix = (*launcher, "env", f"PWD={settings['PWD']}") if launcher else ()
    with log.open("a+b", buffering=0) as stream:
        stream.write(f"$ {shlex.join((*launcher, *command))}\n".encode())
        start = stream.tell()
        child = subprocess.Popen(
            [*prefix, *command],
            cwd=case,
            env=settings,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
        )
        try:
            # Unlike `wait`, this gives the CPU time of this one child.
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
        finally:
            child.terminate()
            child.wait()
        stream.seek(start)
        output = stream.read().decode(errors="replace")
    run = Run(output.splitlines(), usage.ru_utime + usage.ru_stime)
    if child.returncode or "FOAM FATAL" in output:
        _raise_cause(output, child.returncode, command[0], log, run.cpu_s)
    return run


def _raise_cause(output: str, status: int, program: str, log: Path, cpu_s: float) -> None:
    ended_by = -status if status < 0 else status - 128
    if ended_by in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        raise Stopped(f"{program} was interrupted")
    if ended_by == signal.SIGXFSZ or "No space left" in output:
        code = errno.EFBIG if ended_by == signal.SIGXFSZ else errno.ENOSPC
        raise OSError(code, os.strerror(code), str(log.parent))
    if ended_by == signal.SIGFPE or _BLOWN_UP.search(output):
        raise Diverged(f"{program} diverged", log, cpu_s)
    # Only now: when one rank diverges, srun kills the others and ends with their status.
    if ended_by == signal.SIGKILL or "bad_alloc" in output or "Out Of Memory" in output:
        raise OutOfMemory(f"{program} was killed, probably for lack of memory", log, cpu_s)
    if 'IOstream "sha1"' in output:
        raise FoamError(NO_FUNCTION_OBJECTS, log, cpu_s)
    fatal = _FATAL.search(output)
    said = " ".join((fatal[1] if fatal else " ".join(output.splitlines()[-4:])).split())[:300]
    raise FoamError(f"{program} ended with status {status}: {said}", log, cpu_s)
