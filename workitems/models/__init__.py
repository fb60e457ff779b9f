from workitems.models.apps import BUILT_IN_ROLES, AccessLevel, App, Role
from workitems.models.conditions import Conditional, Operator
from workitems.models.grants import AppGrant, Grant, GroupGrant
from workitems.models.items import Ancestry, Deletion, WorkItem
from workitems.models.layout import Column, SavedFilter, Section, SectionKind, Tab
from workitems.models.rules import ActionKind, BusinessRule, RuleAction, Trigger
from workitems.models.templates import (
    Attribute,
    AttributeType,
    Colour,
    EnabledRole,
    Template,
    TemplateContent,
    TemplateKind,
)

__all__ = [
    "BUILT_IN_ROLES",
    "AccessLevel",
    "ActionKind",
    "Ancestry",
    "App",
    "AppGrant",
    "Attribute",
    "AttributeType",
    "BusinessRule",
    "Colour",
    "Column",
    "Conditional",
    "Deletion",
    "EnabledRole",
    "Grant",
    "GroupGrant",
    "Operator",
    "Role",
    "RuleAction",
    "SavedFilter",
    "Section",
    "SectionKind",
    "Tab",
    "Template",
    "TemplateContent",
    "TemplateKind",
    "Trigger",
    "WorkItem",
]
