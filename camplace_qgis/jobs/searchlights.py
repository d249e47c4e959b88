"""The searchlights algorithms."""

from .spec import Job

JOBS: list[Job] = []
