"""Where a layer is: `path`, or `path|layername=name` with `|subset=SQL` as in QGIS."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from ..errors import CamPlaceError

CSV_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Source:
    """A file, a layer in it, and a filter on that layer."""

    path: Path
    layer: str | None = None
    subset: str | None = None

    @classmethod
    def parse(cls, text: str | os.PathLike[str]) -> Source:
        """Read a path with its options."""
        rest, _, subset = os.fspath(text).partition("|subset=")
        path, _, layer = rest.partition("|layername=")
        if "|" in layer or ("|" in path and not Path(path).exists()):
            raise CamPlaceError(
                f'Cannot read "{text}". Write a layer as path|layername=name, and any filter as '
                "|subset=SQL."
            )
        return cls(Path(path).expanduser(), layer or None, subset or None)

    @property
    def is_geopackage(self) -> bool:
        """Whether the file can hold several layers that are written one by one."""
        return self.path.suffix.lower() == ".gpkg"

    def clashes(self, other: Source) -> bool:
        """Tell whether writing one would replace the other. An unnamed layer may be any layer."""
        both = self.path.exists() and other.path.exists()
        if not (
            self.path.samefile(other.path) if both else self.path.resolve() == other.path.resolve()
        ):
            return False
        if not (self.is_geopackage and self.layer and other.layer):
            return True
        return self.layer.lower() == other.layer.lower()


def check_destinations(outputs: dict[str, Source], inputs: list[tuple[str, Source]]) -> None:
    """Refuse outputs that would replace an input or each other, or that have no folder."""
    taken = [(f"the input {name}", source) for name, source in inputs]
    for name, output in outputs.items():
        for owner, source in taken:
            if output.clashes(source):
                raise CamPlaceError(
                    f"{name} would replace {owner} in {output.path}. Write it to another file, or "
                    "to a layer of its own in a GeoPackage."
                )
        if (output.layer or "").lower() == "layer_styles":
            raise CamPlaceError(
                f"{name}: QGIS keeps its styles in layer_styles. Choose another name."
            )
        if not output.path.parent.is_dir() or output.path.is_dir():
            raise CamPlaceError(
                f"{name} cannot be written to {output.path}. Name a file in a folder that exists."
            )
        if not os.access(output.path if output.path.exists() else output.path.parent, os.W_OK):
            raise CamPlaceError(f"{name} cannot be written to {output.path}, which is read-only.")
        taken.append((f"the output {name}", output))
