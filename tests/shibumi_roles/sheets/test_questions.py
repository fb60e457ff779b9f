"""What the import's pages ask about a column that can be read in two ways."""

from django.core.files.uploadedfile import SimpleUploadedFile

from shibumi_roles.sheets.models import ImportJob
from tests.factories import revise
from tests.pages import Visitor
from tests.shibumi_roles.sheets.test_people_step import send
from tests.shibumi_roles.sheets.test_workbooks import xlsx


def test_the_page_asks_whether_percentages_are_fractions(scene, cost):
    cost.unit = "%"
    cost.save()
    revise(scene.app)
    owner, book = Visitor(scene.owner), xlsx(Plan={"A1": ["Name", "Whole cost"], "A2": ["Audit", 0.255]})
    owner.post("upload", scene.workstream, file=SimpleUploadedFile("plan.xlsx", book))
    job = ImportJob.objects.get()
    send(owner, "import_columns", job, **{"column-1": "Name", "column-2": "Cost__c"})
    assert "Fractions (0.255 is 25.5%)" in owner.reads("import_preview", job)
    send(owner, "import_preview", job, **{"percentages-2": "fractions"})
    page = owner.reads("import_preview", job)
    assert "Whole cost: fractions" in page
    assert "Whole cost 25.5%" in page
