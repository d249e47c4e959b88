"""A job as a Processing algorithm: read the parameters, call the engine, write the outputs."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from camplace_qgis.errors import CamPlaceError
from camplace_qgis.files.staging import staged
from camplace_qgis.jobs.spec import Job
from camplace_qgis.layers import Settings
from camplace_qgis.progress import Progress
from camplace_qgis.runner import run

from . import parameters as declare
from .compat import tr
from .requirements import check_requirements
from .values import csv_file, settings_of

ICON = str(Path(__file__).with_name("icon.svg"))


def _progress(feedback: QgsProcessingFeedback) -> Progress:
    return Progress(
        lambda done: feedback.setProgress(100 * done),
        feedback.pushInfo,
        feedback.pushWarning,
        feedback.isCanceled,
    )


class JobAlgorithm(QgsProcessingAlgorithm):
    """Every CamPlace algorithm. It keeps nothing from one run to the next."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self.job)

    def name(self) -> str:
        return self.job.id

    def displayName(self) -> str:
        return tr(self.job.title)

    def group(self) -> str:
        return tr(self.job.group)

    def groupId(self) -> str:
        return self.job.group.split()[0].lower()

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def tags(self) -> list[str]:
        return tr("camera,cctv,surveillance,security,visibility,viewshed,coverage").split(",")

    def shortDescription(self) -> str:
        return tr(self.job.help[0])

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(tr(paragraph), quote=False) for paragraph in self.job.help)

    def initAlgorithm(self, _configuration: dict[str, Any] | None = None) -> None:
        for option in self.job.options:
            self.addParameter(declare.for_option(option))
        for output in self.job.outputs:
            if output.is_file:
                self.addParameter(declare.for_destination(output))
            else:
                self.addOutput(declare.for_value(output))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        try:
            check_requirements()
            settings = settings_of(self.job, parameters, context)
        except CamPlaceError as error:
            return False, str(error)
        if any(map(csv_file, settings.values())):
            return True, ""  # QGIS refuses CSV files that we can read; the run checks every layer
        return super().checkParameterValues(parameters, context)

    def _run(
        self, parameters: dict[str, Any], context: QgsProcessingContext, progress: Progress
    ) -> dict[str, Any]:
        check_requirements()
        from .destinations import Destinations
        from .inputs import Inputs

        job, settings = self.job, settings_of(self.job, parameters, context)
        inputs, places = (
            Inputs(self, parameters, context),
            Destinations(self, job, parameters, context),
        )

        def read(heard: Progress) -> Settings:
            layers = inputs.read(job, settings, heard)
            places.check(inputs.files)
            return layers

        result = run(job, read, progress.part(0, 0.95))
        made = [(output, result[output.id]) for output in places.wanted]
        with staged() as stage:
            written = {
                output.id: places.write(output, value, stage, progress) for output, value in made
            }
            progress.step(1)
        return written | {
            output.id: result[output.id] for output in job.outputs if not output.is_file
        }

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        try:
            return self._run(parameters, context, _progress(feedback or QgsProcessingFeedback()))
        except CamPlaceError as error:
            message = str(error)
        # Raised out here, because QGIS would print the chain of an exception from within `except`.
        raise QgsProcessingException(message)
