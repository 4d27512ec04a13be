"""Match the names in a sheet to the study's structures."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache


@lru_cache(maxsize=4096)
def _fold(name: str) -> str:
    visible = "".join(c for c in name if unicodedata.category(c) != "Cf" and c != "\0")
    return " ".join(unicodedata.normalize("NFKC", visible).casefold().split())


@lru_cache(maxsize=4096)
def _loose(name: str) -> str:
    """Al 20, Al_20 and Al20 are one name, but 1-2 is not 12."""
    return re.sub(r"(?<!\d)[ _–-]+|[ _–-]+(?!\d)", "", _fold(name))


class StructureNames:
    """Finds the study's structures in a sheet's text, whatever the letter case and spacing."""

    def __init__(self, structures: Collection[str]) -> None:
        self.known = list(structures)
        self._within: dict[str, tuple[str, str] | None] = {}

    def matches(self, text: str) -> list[str]:
        """The structures that a whole cell may name."""
        # A leading apostrophe is how a spreadsheet is told that a cell is text.
        bare = text.removeprefix("'")
        for spelling in (text, bare):
            if spelling in self.known:
                return [spelling]
        for fold in (_fold, _loose):
            if found := [name for name in self.known if fold(name) == fold(bare)]:
                return found
        return []

    def within(self, text: str) -> tuple[str, str] | None:
        """Find the one name in a title or heading. Returns it as spelt, and the other text."""
        if text not in self._within:
            self._within[text] = self._search(text)
        return self._within[text]

    def _search(self, text: str) -> tuple[str, str] | None:
        if self.matches(text):
            return text, ""
        # SKw3-printed and SKw3.5 are not SKw3.
        tokens = list(re.finditer(r"[^\W_]+(?:(?:-|\.(?=\d))[^\W_]+)*", text[:300]))
        spans = [
            (first.start(), last.end())
            for index, first in enumerate(tokens)
            for last in tokens[index : index + 5]
            # A short name, such as A, counts only in its own letter case.
            if (part := text[first.start() : last.end()]) in self.known
            or (len(part) > 2 and self.matches(part))
        ]
        if not spans:
            return None
        start, end = max(spans, key=lambda span: span[1] - span[0])
        if any(a < start or b > end for a, b in spans):
            return None
        return text[start:end], f"{text[:start]} {text[end:]}"

    def unknown(self, text: str, encoding: str | None) -> str:
        near = difflib.get_close_matches(text, self.known, n=1, cutoff=0.7)
        hint = f"is it {near[0]!r}?" if near else f"known: {', '.join(self.known)}"
        if "?" in text or not (text.isascii() or (encoding or "utf")[:3] == "utf"):
            hint += "; if its letters are garbled, save the file as UTF-8"
        return f"unknown structure {text!r} ({hint})"
