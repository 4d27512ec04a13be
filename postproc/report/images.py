"""Plots and pictures, embedded so that the page needs no other file."""

import base64
from collections import Counter
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from ...physics.walls import HEATINGS
from ..results.folder import ResultFolder
from ..results.labels import OUTSIDE, STATUSES

# Flow pictures beyond this are linked, so that a large study's page still opens and can be mailed.
PICTURE_BUDGET_BYTES = 12_000_000
_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


@dataclass(frozen=True)
class Image:
    section: str
    structure: str
    heating: str
    caption: str
    file: str
    link: str
    # A data URI; empty if the image is only linked.
    source: str
    flag: str
    # How the case lies outside the model, if it does.
    caveat: str


def _image(results: ResultFolder, entry: dict[str, Any], embed: bool) -> Image:
    file, status = entry["file"], entry.get("status") or "converged"
    source, heating = "", entry.get("heating")
    marks = results.outside_model(entry) if "velocity_m_s" in entry else ""
    if embed:
        data = base64.b64encode((results.folder / file).read_bytes()).decode("ascii")
        source = f"data:{_TYPES[file.rpartition('.')[2]]};base64,{data}"
    return Image(
        section=entry.get("section", "flow"),
        structure=entry.get("structure") or "",
        heating=heating if heating in HEATINGS else "",
        caption=entry.get("caption", ""),
        file=file,
        link="./" + quote(file),
        source=source,
        flag="" if status == "converged" else STATUSES.get(status, status),
        caveat=f"{OUTSIDE}: {marks}" if marks else "",
    )


def report_images(results: ResultFolder, featured: list[str]) -> list[Image]:
    """Plots, then flow pictures. The `featured` structures share the pictures' budget by turns.

    What is about any other structure is only linked.
    """
    pictures = results.listing("pictures")
    taken: Counter[str] = Counter()
    turns = []
    for place, entry in enumerate(pictures):
        taken[entry["structure"]] += 1
        if entry["structure"] in featured:
            turns.append((taken[entry["structure"]], place))
    embedded, size = set(), 0
    for _, place in sorted(turns):
        size += (results.folder / pictures[place]["file"]).stat().st_size
        if size <= PICTURE_BUDGET_BYTES:
            embedded.add(place)
    plots = results.listing("plots")
    return [_image(results, plot, plot.get("structure") in (None, *featured)) for plot in plots] + [
        _image(results, entry, place in embedded) for place, entry in enumerate(pictures)
    ]
