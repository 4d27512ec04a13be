"""What the readers of scans and surfaces share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..physics.errors import InputError


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn a decoder's failure into a message; each library has exceptions of its own."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}.") from error
    except Exception as error:
        raise damaged(path, str(error) or type(error).__name__) from error


def damaged(path: Path, detail: str) -> InputError:
    """Return the error for a file that is cut short or corrupt."""
    return InputError(f"{path} is truncated or damaged ({detail}). Copy or export it again.")


def decode(content: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16 or Latin-1."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
