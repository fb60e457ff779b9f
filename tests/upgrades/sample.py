"""A small invented installation with a row in every table."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest.mock import patch
from uuid import uuid4

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib.admin.models import CHANGE, LogEntry
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import Group, Permission
from django.utils import timezone
from guardian.models import GroupObjectPermission, UserObjectPermission

from participants import actions, mentions, standing
from participants.actors import Actor, operator
from participants.ends.guest_stay import set_longest_stay
from participants.groups import actions as groups
from participants.mail.delivery import send_due
from participants.models import AccessRequest, User, Via
from participants.requests import asking, deciding
from shibumi_roles import demo
from shibumi_roles.api import tokens
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.moving import move
from shibumi_roles.lifecycle.purging import purge_some
from shibumi_roles.lifecycle.saving import save
from shibumi_roles.lifecycle.undoing import undo
from shibumi_roles.scim.models import DirectoryGroup, DirectoryUser, ScimToken
from shibumi_roles.sheets.models import FileKind, ImportJob, Piece
from tests.factories import PASSWORD, by, make_role, mention, revise, schema
from workitems.models import Deletion

TOKEN = "shr_" + "0" * 48
UPLOAD = bytes(range(256))


def fill():
    root = _person("ruth", "Ruth Sample", is_superuser=True)
    owner, guest = _person("zoe", "Zoë Sample"), _person("gus", "Gus Sample", is_guest=True)
    viewer, leaver = _person("vera", "Vera O'Sample"), _person("leo", "Leo Sample")
    app = load_app(Path(demo.__file__).with_name("app.toml").read_text("utf-8"), actor=operator())
    standing.set_app_admin(app, owner, actor=by(root))
    _use_every_option(app)

    program = _create(owner, app, "Program", None, "Apollo", Start="2030-01-31")
    first = _create(owner, app, "Workstream", program, "Technology", Goal='Tab\t"quote" \\N\nand 日本語 🚀')
    second = _create(owner, app, "Workstream", program, "People")
    project = _create(
        owner, app, "Project", first, "Billing Zeppelin", Customer_Facing="true", Progress="12.5"
    )
    save(Batch(app.pk, edits=[Edit(first, name="Technology and Data")]), actor=by(owner))
    move(project, second, actor=by(owner))

    actions.add(program, [mention(viewer), mention(leaver)], ["Viewer"], actor=by(owner))
    actions.add(program, [mention(root)], ["Finance Team"], actor=by(root))
    actions.add(second, [mentions.address("ines@example.com", "Inês Sample")], ["Viewer"], actor=by(owner))
    undo(actions.remove_all(program, mention(viewer), actor=by(owner)).change_id, actor=by(owner))
    standing.set_standing(leaver.pk, is_active=False, actor=by(root))
    while send_due():
        pass
    asking.ask(first, message="May I see it?\nThank you", actor=by(guest))
    deciding.decline(AccessRequest.objects.get().pk, actor=by(owner))
    asking.ask(second, actor=by(viewer))
    actions.add(project, [mention(guest)], ["Contributor"], actor=Actor(owner, Via.PAGE, uuid4()))

    finance = groups.create(
        "Finance; EMEA", members=[mention(viewer), mention(guest)], managers=[mention(owner)], actor=by(root)
    )
    actions.add(
        first, [mention(finance)], ["Collaborator"], actor=by(owner), until=datetime(2200, 1, 1, tzinfo=UTC)
    )
    groups.delete(groups.create("Disbanded", members=[mention(viewer)], actor=by(root)).pk, actor=by(root))

    # The newest item and the newest role are gone, so only the sequences know their ids.
    delete(_create(owner, app, "Risk", project, "In the trash"), actor=by(owner))
    delete(purged := _create(owner, app, "Risk", project, "Purged"), actor=by(owner))
    Deletion.objects.filter(top=purged).update(at=timezone.now() - timedelta(days=3650))
    assert purge_some()
    role = make_role(app, "Auditor", 1)
    gone = {"item": purged, "role": role.pk}
    role.delete()
    revise(app)

    with patch("secrets.token_hex", return_value=TOKEN.removeprefix(tokens.PREFIX)):
        tokens.create(owner, "Reports")
    job = ImportJob.objects.create(user=owner, app=app, file_name="plan.xlsx", is_small=True)
    Piece.objects.create(job=job, kind=FileKind.UPLOAD, number=0, content=UPLOAD)
    set_longest_stay(90, actor=by(root))
    _fill_the_directorys_tables(leaver, root)
    _fill_the_libraries_tables(viewer, app)
    return gone


def _person(handle, name, **flags):
    user = standing.create_user(f"{handle}@example.com", name=name, actor=operator(), **flags)
    # One round, so that checking it costs the tests no time.
    User.objects.filter(pk=user.pk).update(password=PBKDF2PasswordHasher().encode(PASSWORD, "sample", 1))
    return user


def _create(user, app, kind, parent, name, **values):
    template = schema(app).template_named(kind)
    ids = {attribute.api_name: attribute.pk for attribute in template.attributes.all()}
    draft = Draft(template.pk, parent, name, {ids[f"{key}__c"]: value for key, value in values.items()})
    save(Batch(app.pk, [draft], creator_owns=True), actor=by(user))
    return draft.id


def _use_every_option(app):
    with configuring(app, actor=operator()):
        risk = app.templates.get(name="Risk")

        def add(name, **options):
            risk.attributes.create(name=name, api_name=f"{name}__c", position=99, **options)

        add(name="Reserve", type="number", unit="€", required=True, default="100", help="Without tax.")
        add(name="Account", long=True)
        add(name="Trend", type="choice", choices=["Rising", "Falling"], colours={"Rising": "red"})
        risk.rules.create(name="Switched off", enabled=False)


def _fill_the_directorys_tables(user, root):
    ScimToken.objects.create(name="Entra", digest="0" * 64, created_by=root)
    attributes = {"userName": "LSample", "active": False}
    DirectoryUser(user=user, user_name_key="lsample", attributes=attributes).save_new_version()
    DirectoryGroup(group=groups.create("Staff", is_synced=True, actor=by(root))).save_new_version()


def _fill_the_libraries_tables(user, app):
    EmailConfirmation.create(EmailAddress.objects.get(user=user))
    Authenticator.objects.create(user=user, type="totp", data={"secret": "A" * 32})
    provider = SocialApp.objects.create(provider="openid_connect", name="Sample", client_id="sample")
    account = SocialAccount.objects.create(user=user, provider="sample", uid="7", extra_data={"email": None})
    SocialToken.objects.create(app=provider, account=account, token="sample")
    LogEntry.objects.log_actions(user.pk, [app], CHANGE)
    group = Group.objects.create(name="Sample")
    permission = Permission.objects.get(content_type__app_label="auth", codename="view_group")
    group.permissions.add(permission)
    user.groups.add(group)
    user.user_permissions.add(permission)
    UserObjectPermission.objects.create(user=user, permission=permission, content_object=group)
    GroupObjectPermission.objects.create(group=group, permission=permission, content_object=group)
