from axe_playwright_python.sync_playwright import Axe

STANDARDS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
# Half-way through a fade, text has too little contrast.
SETTLE = """() => Promise.allSettled(document.getAnimations()
    .filter(animation => animation.effect.getComputedTiming().endTime < 2000)
    .map(animation => animation.finished))"""


def assert_accessible(page):
    __tracebackhide__ = True
    page.wait_for_load_state()
    page.evaluate(SETTLE)
    options = {
        "runOnly": {"type": "tag", "values": STANDARDS},
        "resultTypes": ["violations"],
        "preload": False,
    }
    faults = [
        f"{violation['id']}: {node['html']}\n{node['failureSummary']}"
        for violation in Axe().run(page, options=options).response["violations"]
        for node in violation["nodes"]
    ]
    assert not faults, "\n\n".join([f"axe found faults on {page.url}", *faults])
