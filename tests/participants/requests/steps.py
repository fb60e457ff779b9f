"""Short ways to ask, and to see what came of it."""

from participants.models import AccessRequest, Message, MessageKind
from participants.requests import asking, deciding
from tests.factories import by


def ask(user, item, **options):
    """Returns the id of the request."""
    asking.ask(item.pk, actor=by(user), **options)
    return AccessRequest.objects.get(user=user, item=item, is_awaited=True).pk


def state(request_id):
    return AccessRequest.objects.get(pk=request_id).state


def waiting_for(user):
    return [request.pk for request in deciding.decidable(user)]


def approvers_mailed(request_id):
    change_id = AccessRequest.objects.get(pk=request_id).asked_in_id
    mail = Message.objects.filter(kind=MessageKind.REQUEST, change=change_id).order_by("pk")
    return [message.user for message in mail]
