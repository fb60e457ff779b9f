"""Sends costly requests to a database of its own, and prints each one's error code and processor time.

It caps its own memory, and the processor time of each request, so it runs as a child process.
"""

import json
import math
import os
import resource
import sys
import time

MEMORY = 2 * 2**30
SECONDS_A_REQUEST = 20


def requests():
    from tests.factories import give, make_app, make_item, make_items, person
    from tests.shibumi_roles.api.calling import APP, Caller, at, in_app

    program = make_item(make_app(), "Program", "Apollo")
    workstream = make_item(program, "Workstream", "Technology")
    workstream.template.parents.add(workstream.template)
    make_items(program, "Workstream", map(str, range(200)))
    give(olivia := person("olivia"), "Owner", program)
    owner, stranger = Caller(olivia), Caller(person("sam"))

    def many(text, count):
        return " ".join(text.replace("#", str(n)) for n in range(count))

    copy = f"c#: copyWorkItem({APP}, item: {{{at(workstream)}}}, parent: {{{at(workstream)}}}) {{ id }}"
    yield "copies that double", owner, f"mutation {{ {many(copy, 17)} }}", {}
    yield "a long list", stranger, f"{{ app(apiName: [{'1 ' * 388_000}]) {{ name }} }}", {}
    yield "many directives", stranger, f"{{ me {'@a' * 388_000} {{ name }} }}", {}
    yield "many variables", stranger, f"query({many('$v#:ID', 70_000)}) {{ me {{ name }} }}", {}
    yield "many aliases", stranger, f"{{ me {{ {many('a#:name', 60_000)} }} }}", {}
    yield "errors after many lines", stranger, "\n" * 450_000 + f"{{ {many('a#', 200)} }}", {}
    references = "{type: $t, id: 1}" * 1_000
    spread = f"{{ {'...F ' * 300} }} fragment F on App {{ workItems(items: [{references}]) }}"
    yield "a long list in a fragment", stranger, spread, {}
    page = in_app("search(first: 200) { nodes { attribute(apiName: $text) } }")
    yield "a long variable on every node", owner, f"query($text: String!) {page}", {"text": "a" * 900_000}
    search = "query($text: String)" + in_app("search(text: $text) { totalCount }")
    yield "a run of accents", owner, search, {"text": "a" + "\u0301" * 80_000 + "\u0316" * 80_000}
    # Enough that work in the square of their number would pass the cap.
    people = [{"username": f"Lead {n}", "role": "viewer"} for n in range(16_000)]
    update = f"updateWorkItem({APP}, {at(program)}, participants: $people) {{ id }}"
    staffing = f"mutation($people: [ParticipantUpdate!]) {{ {update} }}"
    yield "many participants", owner, staffing, {"people": people}
    edit = f'{{{APP}, {at(program)}, attributes: [{{attribute: "name", value: "Apollo #"}}]}}'
    yield "many edits", owner, f"mutation {{ updateWorkItems(items: [{many(edit, 3_000)}]) {{ id }} }}", {}


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    import django
    from django.core.management import call_command
    from django.test.utils import setup_test_environment

    django.setup()
    setup_test_environment()
    call_command("migrate", verbosity=0)
    for name, caller, query, variables in requests():
        start, most = time.process_time(), resource.getrlimit(resource.RLIMIT_CPU)[1]
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(start) + SECONDS_A_REQUEST, most))
        code = caller.code(query, **variables)
        sys.stdout.write(json.dumps([name, code, round(time.process_time() - start, 2)]) + "\n")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
