from django.urls import path

from shibumi_roles.sheets import review, steps, views
from shibumi_roles.sheets.people import page as people_page

ITEM = "sheets/items/<int:item_id>/"
APP = "sheets/apps/<int:app_id>/"
JOB = "imports/<uuid:job_id>/"

urlpatterns = [
    path(ITEM, views.page, name="sheets"),
    path(ITEM + "upload/", views.upload, name="upload"),
    path(ITEM + "export/", views.export, name="export"),
    path(ITEM + "review/", review.export, name="review_export"),
    path(APP, views.page, name="app_sheets"),
    path(APP + "upload/", views.upload, name="app_upload"),
    path(APP + "export/", views.export, name="app_export"),
    path(JOB, steps.progress, name="import_progress"),
    path(JOB + "columns/", steps.columns, name="import_columns"),
    path(JOB + "reread/", steps.reread, name="import_reread"),
    path(JOB + "people/", people_page.people, name="import_people"),
    path(JOB + "preview/", steps.preview, name="import_preview"),
    path(JOB + "apply/", steps.apply, name="import_apply"),
    path(JOB + "result/", steps.result, name="import_result"),
    path(JOB + "problems.csv", steps.problems, name="import_problems"),
    path(JOB + "discard/", steps.discard, name="import_discard"),
]
