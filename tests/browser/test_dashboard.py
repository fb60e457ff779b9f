from tests.factories import give, make_item
from tests.shibumi_roles.workspace.test_values_follow_tabs import Portfolio


def test_on_a_phone_a_view_is_as_wide_as_the_figure_below_it(page, sign_in):
    folio = Portfolio()
    board = make_item(folio.program, "Board", "Figures")
    give(folio.owner, "Finance", board)
    sign_in(folio.owner)
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto(board.get_absolute_url())

    widths = [section.bounding_box()["width"] for section in page.locator(".sections > *").all()]
    assert widths == [page.locator(".sections").bounding_box()["width"]] * 3
