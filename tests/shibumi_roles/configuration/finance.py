"""An app whose Projects keep a Budget on a tab for the role Finance, and a Bid on one that can be sealed."""

from types import SimpleNamespace

from participants.actors import operator
from shibumi_roles.configuration.loading import load_app
from tests.factories import UserFactory, give, make_item
from workitems.models import Attribute

FILE = """
name = "Works"
roles = [{ name = "Finance", level = "view" }]

[[templates]]
name = "Program"
top_level = true
children = ["Project"]
roles = [{ role = "Finance" }]

[[templates.tabs]]
name = "Costs"
visible_to = ["Finance"]
sections = [{ kind = "list", template = "Project", columns = ["Cost"] }]

[[templates]]
name = "Project"
roles = [{ role = "Finance" }]
attributes = [
  { name = "Phase", type = "choice", choices = ["Open", "Sealed"] },
  { name = "Budget", type = "number" },
  { name = "Cost", type = "number" },
  { name = "Bid", type = "number" },
]

[[templates.tabs]]
name = "Summary"
attributes = ["Phase"]

[[templates.tabs]]
name = "Money"
visible_to = ["Finance"]
held_here_only = true
attributes = ["Budget"]

[[templates.tabs]]
name = "Tender"
when = { attribute = "Phase", test = "is_not", value = "Sealed" }
attributes = ["Bid"]
"""


def store(item, **values):
    keys = {a.name: a.key for a in Attribute.objects.filter(template=item.template_id)}
    item.values = {keys[name]: value for name, value in values.items()}
    item.save()


def named(name, **flags):
    return UserFactory(name=name, email=f"{name.lower()}@example.com", **flags)


def make_works():
    """
    Apollo       Olivia: Owner, Fay: Finance
      Billing    Finn: Finance, Gus (a guest) and Dora (deactivated): Viewer. It is sealed.
      Empty      Eve: Viewer. It has no values.
    """
    app = load_app(FILE, actor=operator())
    program = make_item(app, "Program", "Apollo")
    billing, empty = make_item(program, "Project", "Billing"), make_item(program, "Project", "Empty")
    store(billing, Phase="Sealed", Budget="7001", Cost="7002", Bid="7003")
    dora = named("Dora")
    give(named("Olivia"), "owner", program)
    give(named("Fay"), "Finance", program)
    give(named("Finn"), "Finance", billing)
    give([named("Gus", is_guest=True), dora], "viewer", billing)
    give(named("Eve"), "viewer", empty)
    dora.is_active = False
    dora.save()
    return SimpleNamespace(app=app, program=program, billing=billing, empty=empty)
