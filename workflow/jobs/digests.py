"""Digests of the files that results depend on."""

import hashlib
from functools import cache
from pathlib import Path

from ...physics.digests import digest
from ...physics.files import read_json, write_json
from ...solver.openfoam.case import template_files


@cache
def template_digest(*names: str) -> str:
    """Return a digest of the named template folders."""
    files = template_files(*names)
    return digest({str(name): path.read_text("utf-8") for name, path in files.items()})


class SourceDigests:
    """Scans are large, so a digest is kept for as long as its file has not been touched."""

    def __init__(self, store: Path) -> None:
        self._store = store
        self._known: dict[str, list[str]] = read_json(store) if store.exists() else {}

    def of(self, paths: list[Path]) -> list[str]:
        return [self._of_file(path) for path in paths]

    def save(self) -> None:
        write_json(self._store, self._known)

    def _of_file(self, path: Path) -> str:
        status = path.stat()
        stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        if self._known.get(str(path), [""])[0] != stamp:
            with path.open("rb") as stream:
                self._known[str(path)] = [stamp, hashlib.file_digest(stream, "sha256").hexdigest()]
        return self._known[str(path)][1]
