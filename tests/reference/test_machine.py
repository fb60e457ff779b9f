from tests.reference.driver import Driver
from tests.reference.machine import RolesAndTree, run


def test_random_actions_end_as_they_do_in_the_reference_model(db):
    tally = run(Driver(), RolesAndTree, examples=14)

    allowed = {action: count for (action, refusal), count in tally.items() if refusal is None}
    assert sum(allowed.values()) > tally.total() * 0.4
    assert min(allowed["roles end, worker stopped"], allowed["roles end, worker running"]) >= 2
    assert set(allowed) == {action for action, _ in tally}
    assert {refusal for _, refusal in tally} == {None, "NOT_FOUND", "FORBIDDEN", "INVALID", "CONFLICT"}
