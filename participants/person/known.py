"""Whose page a user may open, and whom their search finds: the people they could meet elsewhere anyway."""

from collections.abc import Collection

from django.db.models import OuterRef, Q, QuerySet

from participants import suggestions
from participants.groups.membership import groups_seen, sees_every_group
from participants.held import has_role, with_users
from participants.models import Assignment, Group, Membership, SearchWord, User
from participants.people import Participant
from workitems.access import reaches
from workitems.built_once import built_once
from workitems.models import Ancestry
from workitems.span import Span, links_below, starts
from workitems.sql import finds


def people_known_to(viewer: User) -> QuerySet[User]:
    """A guest knows no one else. Others know those in the windows, pickers and groups that they see."""
    return _known(viewer, *_standing(viewer))


def known_matching(viewer: User, text: str) -> list[Participant]:
    """As `suggestions.users_matching`, among the people whom the viewer knows."""
    words = suggestions.words_typed(text)
    # Most searches are for items, and it is far cheaper to find that nobody has such a name.
    if not words or not _hits_among_all.exists(*words):
        return []
    return suggestions.best_of(_hits_among_known(viewer, *_standing(viewer), *words), text)


@built_once
def _hits_among_all(*words: str) -> QuerySet[SearchWord]:
    return suggestions.first_hits(User.objects.all(), *words)


@built_once
def _hits_among_known(viewer: User, assigns: bool, reads_many: bool, *words: str) -> QuerySet[SearchWord]:
    return suggestions.first_hits(_known(viewer, assigns, reads_many), *words)


def _standing(viewer: User) -> tuple[bool, bool]:
    """What the query depends on: whether the viewer assigns anywhere, and whether they read many items."""
    if viewer.is_superuser or viewer.is_guest:
        return False, False
    return sees_every_group(viewer), Span(viewer).is_wide


def _known(viewer: User, assigns: bool, reads_many: bool) -> QuerySet[User]:
    if viewer.is_superuser:
        return User.objects.all()
    known = Q(pk=viewer.pk)
    if viewer.is_guest:
        return User.objects.filter(known)
    in_pickers = Q(is_active=True, accepted_at__isnull=False)
    if not assigns:
        # A group's manager has a picker too.
        in_pickers &= Q(finds(Group.live.filter(managers=viewer.pk)))
    known |= in_pickers | _in_a_window_of(viewer, reads_many)
    return User.objects.filter(known | _on_a_page_of(groups_seen(viewer, sees_all=assigns)))


def _on_a_page_of(groups: QuerySet[Group]) -> Q:
    members = Membership.objects.filter(user=OuterRef("pk"), group__in=groups.values("pk"))
    managers = Group.managers.through.objects.filter(user=OuterRef("pk"), group__in=groups.values("pk"))
    return Q(finds(members)) | Q(finds(managers))


def _in_a_window_of(viewer: User, reads_many: bool) -> Q:
    above = Ancestry.objects.filter(descendant_id__each_of=starts(viewer), depth__gt=0).values("ancestor_id")
    from_above = with_users(Assignment.objects.filter(item_id__each_of=above))
    # Visible To leaves deactivated users out.
    inheriting = Q(pk__in=from_above.values("holder_id"), is_active=True)
    # Start from the fewer: one person's roles, or the viewer's items.
    if reads_many:
        return inheriting | has_role(OuterRef("pk"), reaches(viewer, OuterRef("item_id")))
    readable = links_below(viewer).values("descendant_id")
    within = with_users(Assignment.objects.filter(item_id__each_of=readable))
    return inheriting | Q(pk__in=within.values("holder_id"))


def ids_known_to(viewer: User, user_ids: Collection[int]) -> set[int]:
    """Which names on a page may be links. The past has people whom the viewer meets nowhere today."""
    return set(people_known_to(viewer).filter(id__among=user_ids).values_list("pk", flat=True))
