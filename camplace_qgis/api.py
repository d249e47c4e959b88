"""The algorithms as Python functions."""

from __future__ import annotations

import inspect
import textwrap
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from .files.reading import read_inputs
from .jobs.spec import Job
from .progress import Progress
from .runner import Result, run


def _docstring(job: Job) -> str:
    def entry(name: str, kind: str, text: str) -> str:
        return f"{name.lower()} : {kind}\n" + textwrap.indent(textwrap.fill(text, 84), "    ")

    parameters = [
        entry(
            o.id, " | ".join(repr(name) for name, _ in o.choices) or o.unit or o.kind.value, o.help
        )
        for o in job.options
    ]
    parameters.append(entry("progress", "Progress", "Callbacks for the log, warnings and Cancel."))
    returns = [entry(output.id, output.kind.value, output.help) for output in job.outputs]
    sections = ["Parameters\n----------", *parameters, "\nReturns\n-------", *returns]
    return "\n\n".join([*(textwrap.fill(text, 88) for text in job.help), "\n".join(sections)])


def _default_progress() -> Progress:
    """Without a listener, warnings go through Python's own, so that none is lost."""
    return Progress(warn=lambda message: warnings.warn(message, stacklevel=2))


@cache
def function_for(job: Job) -> Callable[..., Result]:
    """Return the function that runs a job. Its arguments are the job's options, by keyword."""
    keyword, empty = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
    defaults = {o.id.lower(): empty if o.required else o.default for o in job.options} | {
        "progress": None
    }
    signature = inspect.Signature(
        [inspect.Parameter(name, keyword, default=default) for name, default in defaults.items()],
        return_annotation=Result,
    )

    def function(*, progress: Progress | None = None, **arguments: Any) -> Result:
        unknown = sorted(set(arguments) - set(defaults))
        if unknown:
            raise TypeError(
                f"{job.id}() has no argument {unknown[0]!r}; it takes: {', '.join(defaults)}"
            )
        progress = progress or _default_progress()
        settings = job.settings({name.upper(): value for name, value in arguments.items()})
        return run(job, lambda heard: read_inputs(job, settings, heard), progress)

    function.__name__ = function.__qualname__ = job.id
    function.__module__, function.__doc__ = __package__, _docstring(job)
    vars(function)["__signature__"] = signature
    return function
