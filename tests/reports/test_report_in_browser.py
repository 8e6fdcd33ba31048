from itertools import combinations

import pytest

import memeplex
from reports.made_up import found, write_study


def test_the_browser_shows_the_verdict_the_solvers_and_a_curve_and_fetches_nothing(page, tmp_path):
    solvers = {
        label: [found(cost + n / 100, [(2, 9), (60, cost + n / 100)]) for n in range(8)]
        for label, cost in (("<b>x</b>", 1.1), ("Kühlung (1)", 2.0))
    }
    result = memeplex.report(write_study(tmp_path / "study", {"p": solvers}, optimum=1.0))
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(result.report.as_uri())
    assert page.locator("#verdict").inner_text().startswith("<b>x</b> is the best solver on p")
    assert page.locator("table").first.locator("td.text").all_inner_texts() == list(solvers)
    curves = page.locator(".picture").first.locator("path[clip-path][style*='stroke-width: 1.5']")
    assert [curve.bounding_box()["width"] > 300 for curve in curves.all()] == [True, True]
    assert requests == [result.report.as_uri()]


def test_on_a_phone_the_gap_is_in_view_figures_are_readable_and_decimal_points_align(page, tmp_path):
    costs = {"scipy:differential_evolution": 1000.125, "de": 1125.5, "pso": 31000.0}
    solvers = {label: [found(cost, [(2, 9e4), (60, cost)])] for label, cost in costs.items()}
    result = memeplex.report(write_study(tmp_path / "study", {"p": solvers}, optimum=1000.0))
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(result.report.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    gaps = page.locator("table").first.locator("td:nth-child(3)")
    assert gaps.all_inner_texts() == ["0.0125%", "12.6%", "3000%"]
    assert all(box["x"] + box["width"] <= 360 for box in (gap.bounding_box() for gap in gaps.all()))
    ends_of_whole_parts = gaps.evaluate_all(
        """cells => cells.map(cell => {
            const range = document.createRange();
            range.setStart(cell.firstChild, 0);
            range.setEnd(cell.firstChild, cell.textContent.search(/[.%]/));
            return range.getBoundingClientRect().right;
        })"""
    )
    assert max(ends_of_whole_parts) - min(ends_of_whole_parts) < 1
    sizes = page.locator(".picture svg text").evaluate_all(
        """texts => texts.map(text => {
            const {a, b} = text.getScreenCTM();
            return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
        })"""
    )
    assert min(sizes) >= 9


@pytest.mark.parametrize("optimum", [None, 1000.0])
def test_a_phone_shows_a_problems_figures_whole_and_no_labels_overlap(page, tmp_path, optimum):
    costs = {"lshade": 1000.000125, "de": 1000.25, "cmaes-racing": 1000.5, "pso": 1000.75}
    solvers = {
        label: [found(end := cost + n / 1e5, [(2, 1001), (60, end)]) for n in range(5)]
        for label, cost in costs.items()
    }
    result = memeplex.report(write_study(tmp_path / "study", {"p": solvers}, optimum=optimum))
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(result.report.as_uri())
    pictures = page.locator(".picture svg").evaluate_all(
        """pictures => pictures.map(picture =>
            [...picture.querySelectorAll("text")].map(text => text.getBoundingClientRect().toJSON()))"""
    )
    assert len(pictures) == 3
    for boxes in pictures:
        assert all(box["left"] >= 0 and box["right"] <= 382 for box in boxes)
        for one, other in combinations(boxes, 2):
            assert one["top"] != other["top"] or one["right"] < other["left"] or other["right"] < one["left"]


@pytest.mark.slow
def test_eighteen_solvers_on_twenty_problems_fit_a_laptops_screen(page, tmp_path):
    labels = [f"{'a long name for a solver, ' * (n % 3)}{n}" for n in range(18)]
    results = {
        f"problem {p}": {label: [2.0 + (n * (p + 1)) % 19 + n] * 5 for n, label in enumerate(labels)}
        for p in range(20)
    }
    report = memeplex.report(write_study(tmp_path / "study", results, optimum=1.0)).report
    page.set_viewport_size({"width": 1200, "height": 800})
    page.goto(report.as_uri())
    page.locator("nav").get_by_text("problem 19").click()
    assert page.locator("details.problem[open]").count() == 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 1200
    cut_off = page.locator(".picture svg text:visible").evaluate_all(
        """texts => texts.filter(text => {
            const own = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
            return own.left < frame.left || own.right > frame.right || own.bottom > frame.bottom;
        }).map(text => text.textContent)"""
    )
    assert cut_off == []
