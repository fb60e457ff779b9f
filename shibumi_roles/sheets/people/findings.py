"""The names that a check found in a file, kept in the job's report for the People step."""

from dataclasses import asdict, dataclass

from shibumi_roles.sheets.models import ImportJob
from shibumi_roles.sheets.work import Work

MOST_NAMES = 300


@dataclass(slots=True)
class FileName:
    """A name, or a former address, with the number of cells that hold it."""

    name: str
    count: int
    # Addresses.
    suggested: list[str]
    # Whom it stands for without an answer: empty for nobody, and None if the user has to say.
    default: str | None
    # Whether the user has yet to see it.
    is_new: bool = False


def keep_findings(work: Work, names: list[FileName]) -> None:
    """Store the names for the People step.

    Those that need an answer come first, so that a long list can be gone through in parts.
    """
    if not names:
        return
    names.sort(key=lambda one: (not one.is_new, one.default is not None, -one.count, one.name.casefold()))
    work.dialogue.findings["people"] = {
        "names": list(map(asdict, names[:MOST_NAMES])),
        "count": len(names),
        "more": sum(one.is_new for one in names[MOST_NAMES:]),
        "are_new": names[0].is_new,
        "need_answers": names[0].is_new and names[0].default is None,
    }


def file_names(job: ImportJob) -> list[FileName]:
    return [FileName(**one) for one in job.people_found.get("names", ())]
