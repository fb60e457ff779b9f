"""Takes the answers that the preview's form sends, and lists those given so far."""

from typing import Any

from django.http import QueryDict

from shibumi_roles.sheets.models import ImportJob
from shibumi_roles.sheets.options import BY_COLUMN

WORDS = {"dmy": "day first", "mdy": "month first", ".": "decimal point", ",": "decimal comma"}


def no_answers() -> dict[str, Any]:
    return {option: {} for option in (*BY_COLUMN, "decisions")}


def with_answers(job: ImportJob, form: QueryDict) -> dict[str, Any]:
    """The job's answers with those in the form added. One that the job did not offer is ignored."""
    answers = {option: dict(job.options.get(option, {})) for option in no_answers()}
    for question in job.report["questions"]:
        answer = form.get(f"{question['option']}-{question['number']}")
        if answer in dict(question["answers"]):
            answers[question["option"]][f"#{question['number']}"] = answer
    if decision := job.report.get("decision"):
        for place, offered in enumerate(decision["answers"]):
            if form.get("decision") == str(place):
                answers["decisions"][decision["key"]] = offered
    return answers


def answered(job: ImportJob) -> list[str]:
    headers = {f"#{n}": header or f"Column {n}" for n, header, _ in job.contents["columns"]}
    given = [pair for option in BY_COLUMN for pair in job.options.get(option, {}).items()]
    return [
        *(answer["label"] for answer in job.options.get("decisions", {}).values()),
        *(f"{headers.get(column, column)}: {WORDS.get(answer, answer)}" for column, answer in given),
    ]
