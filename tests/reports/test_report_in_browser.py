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
