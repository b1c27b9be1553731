"""The jobs of a study's `summaries`: one for each participant, and one for the cohort."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harflow.core.digests import key_of
from harflow.core.errors import HarflowError
from harflow.reading.options import Options, Reading
from harflow.study.cells import SummarySpec
from harflow.summaries.participants import Participant, participants_in
from harflow.workflow.raw import RawData


@dataclass(frozen=True)
class ParticipantTask:
    summary: SummarySpec
    bundle: Path
    who: Participant
    options: Options
    digests: dict[str, str]  # of the participant's files when planned


@dataclass(frozen=True)
class CohortTask:
    summary: SummarySpec
    participants: list[Path]


@dataclass(frozen=True)
class OverviewTask:
    study: str
    cohorts: dict[str, Path]


def participant_tasks(
    summary: SummarySpec, bundle: Path, raw: RawData
) -> Iterator[tuple[ParticipantTask, Any]]:
    """Each with its part of the job's key, in which nothing is of another participant."""
    options, digests = Options.model_validate(summary.dataset.options), raw.files or {}
    cohort = participants_in({name: raw.folder / name for name in digests}, options)
    if wanted := summary.dataset.selection["subjects"]:
        cohort = [who for who in cohort if who.subject in wanted]
    if not cohort:
        raise HarflowError(
            f"{summary.dataset.place}: {raw.folder} has no participant to summarise."
        )
    for who in cohort:
        own = {name: digests[name] for name in who.files}
        reading = {
            n: options.at(n).model_dump(include={*Reading.model_fields}) for n in who.members
        }
        settings = {key: value for key, value in summary.settings.items() if key != "valid_hours"}
        yield (
            ParticipantTask(summary, bundle, who, options, own),
            key_of(who.subject, own, reading, settings),
        )
