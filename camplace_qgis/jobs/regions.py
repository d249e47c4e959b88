"""The regions algorithms."""

from .spec import Job

JOBS: list[Job] = []
