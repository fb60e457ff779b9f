"""Turns programs.toml into work items, with dates around today and the same choices every time."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

from shibumi_roles.demo import cast
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit, RoleEdit
from shibumi_roles.lifecycle.saving import save
from workitems.schema import Schema

Entry = dict[str, Any]

# A project's share of its time that has passed, at least and at most.
ELAPSED = {"Done": (1.05, 1.4), "Not started": (-0.3, -0.05)}
UNDER_WAY = (0.3, 0.8)
# The milestones that wait for someone who has yet to be found.
WAITING_FOR = {
    "Acceptance test passed": "[Test Lead]",
    "Data migrated": "[Data Engineer]",
    "Safety inspection passed": "[Safety Officer]",
    "Contract signed": "[Legal Counsel]",
}


class Portfolio:
    def __init__(self, schema: Schema, today: date) -> None:
        self.schema, self.today, self.random = schema, today, Random(7)
        self.source = tomllib.loads(Path(__file__).with_name("programs.toml").read_text("utf-8"))
        self.templates = {template.name: template.pk for template in schema.templates.values()}
        self.roles = {role.api_name: role.pk for role in schema.roles.values()}
        # Programs, workstreams and projects, whose names are unique.
        self.ids: dict[str, int] = {}

    def create(self) -> None:
        for program in self.source["programs"]:
            self._create_program(program)

    def _create_program(self, program: Entry) -> None:
        """Each part is made by someone who has the right to, and money is entered by the Finance Team."""
        dates = {"Start": self.today - timedelta(400), "Finish": self.today + timedelta(330)}
        values = {"Goal": program["goal"], "Status": program["status"], **dates}
        top = self._draft("Program", None, program["name"], values, program["roles"])
        self._save(cast.ENTERPRISE_ADMIN, [top])
        money: list[Edit] = []
        for entry in program["workstreams"]:
            values = {"Goal": entry["goal"], "Status": entry["status"]}
            workstream = self._draft("Workstream", top.id, entry["name"], values, {"owner": [entry["owner"]]})
            self._save(program["roles"]["owner"][0], [workstream])
            drafts = [d for project in entry["projects"] for d in self._project(workstream, entry, project)]
            self._save(entry["owner"], drafts)
            money += map(self._money, entry["projects"])
        funding = sum(p["budget"] for entry in program["workstreams"] for p in entry["projects"]) * 1100
        money.append(Edit(self.ids[top.name], values=self._values("Program", {"Funding": funding})))
        save(
            Batch(self.schema.app.pk, edits=money), actor=cast.acting(program["roles"]["Finance_Team__r"][0])
        )

    def _project(self, parent: Draft, workstream: Entry, entry: Entry) -> Iterator[Draft]:
        status, team = entry["status"], workstream["team"]
        length = timedelta(weeks=self.random.randint(24, 44))
        elapsed = self.random.uniform(*ELAPSED.get(status, UNDER_WAY))
        start = self.today - length * elapsed
        lag = {"At risk": 0.1, "Off track": 0.25}.get(status, 0)
        entry["progress"] = progress = min(max(elapsed - lag, 0), 1)
        values = {
            "Status": status,
            "Start": start,
            "Finish": start + length,
            "Progress": round(progress * 20) * 5,
            "Customer_Facing": entry["kind"] == "launch" or workstream["name"] == "Customer Experience",
            "Recovery_Plan": entry["response"] if status == "Off track" else "",
        }
        manager = "[Project Manager]" if status == "Not started" else self.random.choice(team)
        roles = {"owner": [workstream["owner"]], "Project_Manager__r": [manager]}
        if status != "Done" and entry["kind"] != "review":
            roles["Contributor__r"] = ["[Change Lead]"]
        yield (project := self._draft("Project", parent.id, entry["name"], values, roles))

        names = self.source["milestones"][entry["kind"]]
        for number, name in enumerate(names, 1):
            share, step = number / len(names), 1 / len(names)
            state = "Planned"
            if share <= elapsed:
                state = "Done" if share <= progress else "Late"
            elif share - step <= elapsed:
                state = "In progress"
            roles = {"owner": [manager if number in (1, len(names)) else self.random.choice(team)]}
            if state != "Done" and name in WAITING_FOR:
                roles["Contributor__r"] = [WAITING_FOR[name]]
            values = {"Status": state, "Due": start + length * share}
            yield self._draft("Milestone", project, name, values, roles)

        if "risk" in entry:
            values = {
                "Severity": {"Off track": "High", "At risk": "Medium"}.get(status, "Low"),
                "Open": status != "On track" or self.random.random() < 0.6,
                "Review": self.today + timedelta(self.random.randint(2, 30)),
                "Response": entry["response"],
            }
            yield self._draft("Risk", project, entry["risk"], values, {"owner": [manager]})

    def _money(self, entry: Entry) -> Edit:
        budget = entry["budget"] * 1000
        overrun = 1.5 if entry["status"] == "Off track" else self.random.uniform(0.85, 1.05)
        values = {
            "Budget": budget,
            "Spent": int(round(budget * entry["progress"] * overrun, -2)),
            "Benefit": int(round(budget * self.random.uniform(0.3, 0.9), -3)),
        }
        return Edit(self.ids[entry["name"]], values=self._values("Project", values))

    def _draft(
        self,
        template: str,
        parent: int | Draft | None,
        name: str,
        values: Mapping[str, object],
        roles: Mapping[str, Sequence[str]],
    ) -> Draft:
        holders = [RoleEdit(self.roles[role], list(map(cast.mention, who))) for role, who in roles.items()]
        return Draft(self.templates[template], parent, name, self._values(template, values), holders)

    def _values(self, template: str, values: Mapping[str, object]) -> dict[int, str]:
        ids = {each.api_name: each.pk for each in self.schema.attributes_of(self.templates[template])}
        return {ids[f"{name}__c"]: str(value) for name, value in values.items()}

    def _save(self, handle: str, drafts: Sequence[Draft]) -> None:
        save(Batch(self.schema.app.pk, drafts), actor=cast.acting(handle))
        self.ids |= {
            draft.name: draft.id for draft in drafts if draft.id and not isinstance(draft.parent, Draft)
        }
