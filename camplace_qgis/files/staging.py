"""All or nothing: outputs are written beside their destinations, and moved into place together."""

from __future__ import annotations

import contextlib
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import CamPlaceError

#: What a replaced shapefile or raster leaves behind, which would no longer be true of the new one.
_STALE = {".shp": (".prj", ".qix", ".sbn", ".sbx", ".cpg"), ".tif": (".tif.aux.xml", ".tif.ovr")}


def _copy_database(source: Path, target: Path) -> None:
    """Copy a GeoPackage through SQLite, which is safe while another program has it open."""
    try:
        with contextlib.closing(sqlite3.connect(source)) as reading:
            with contextlib.closing(sqlite3.connect(target, timeout=5)) as writing:
                writing.execute("BEGIN IMMEDIATE")  # a backup would wait for a lock for ever
                writing.rollback()
                reading.backup(writing)
    except sqlite3.Error as error:
        raise CamPlaceError(
            f"{source.name} cannot be updated ({error}). Close it in other programs, or write to "
            "another file."
        ) from None


class Stage:
    """Stand-ins for the files that a run writes."""

    def __init__(self) -> None:
        self._stand_ins: dict[Path, Path] = {}

    def path(self, destination: Path) -> Path:
        """Return where to write in place of a file. A GeoPackage starts with the layers it has."""
        destination = destination.resolve()
        if destination not in self._stand_ins:
            folder = Path(tempfile.mkdtemp(prefix=".camplace-", dir=destination.parent))
            self._stand_ins[destination] = folder / destination.name
            if _is_database(destination):
                _copy_database(destination, folder / destination.name)
        return self._stand_ins[destination]

    def commit(self) -> None:
        """Put every file in its place. GeoPackages go first, as only they can be locked."""
        for destination in sorted(self._stand_ins, key=_is_database, reverse=True):
            stand_in = self._stand_ins[destination]
            if _is_database(destination):
                _copy_database(stand_in, destination)
                continue
            for suffix in _STALE.get(destination.suffix.lower(), ()):
                destination.with_suffix(suffix).unlink(missing_ok=True)
            for file in stand_in.parent.iterdir():
                file.replace(destination.with_name(file.name))

    def discard(self) -> None:
        """Delete what is left of the stand-ins."""
        for stand_in in self._stand_ins.values():
            shutil.rmtree(stand_in.parent, ignore_errors=True)


def _is_database(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg" and path.is_file() and path.stat().st_size > 0


@contextlib.contextmanager
def staged() -> Iterator[Stage]:
    """Yield a stage, and commit it only if the block ends well."""
    stage = Stage()
    try:
        yield stage
        stage.commit()
    except OSError as error:
        raise CamPlaceError(f"The outputs could not be written: {error}") from None
    finally:
        stage.discard()
