import io

import pytest

from participants.actors import operator
from participants.standing import set_app_admin
from shibumi_roles.sheets import importing, reading
from shibumi_roles.sheets.faults import Faults
from shibumi_roles.sheets.mapping import Choice
from tests.factories import by, person, revise
from workitems.models import App, Attribute


class Importer:
    def __init__(self, scene):
        self.scene = scene

    def __call__(self, text, user=None, *, under=None, maps=(), **options):
        table = reading.read(io.BytesIO(text.encode()))
        options = importing.Options(under and under.pk, [Choice.parse(text) for text in maps], **options)
        app = App.objects.get(pk=self.scene.app.pk)
        return importing.run(table, app, options, actor=by(user or self.scene.owner))

    def faults(self, *args, **kwargs):
        with pytest.raises(Faults) as refusal:
            self(*args, **kwargs)
        return [str(fault) for fault in refusal.value.faults]


@pytest.fixture
def load(scene):
    return Importer(scene)


@pytest.fixture
def app_admin(scene):
    user = person("ada")
    set_app_admin(scene.app, user, actor=operator())
    return user


@pytest.fixture
def cost(scene):
    attribute = Attribute.objects.create(
        template=scene.project.template, name="Whole cost", api_name="Cost__c", type="number"
    )
    revise(scene.app)
    return attribute
