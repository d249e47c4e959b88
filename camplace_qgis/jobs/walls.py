"""The walls algorithms."""

from .spec import Job

JOBS: list[Job] = []
