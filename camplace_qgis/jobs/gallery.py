"""The gallery algorithms."""

from .spec import Job

JOBS: list[Job] = []
