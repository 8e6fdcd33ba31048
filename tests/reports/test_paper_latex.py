"""The section for a paper compiles with pdfLaTeX, and its tables fit the page."""

import re
import shutil
import subprocess

import pytest

from memeplex._report.paper.latex import table_latex
from reports.made_up import infeasible, member

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def typeset(folder, name):
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name]
    log = subprocess.run(command, cwd=folder, capture_output=True, errors="replace", timeout=300).stdout
    assert "Output written" in log, log[-2000:]
    assert not re.findall(r"Overfull.*|Float too large.*|Missing character.*", log)


def test_the_whole_section_compiles_with_its_figures(suite):
    folder = suite[0].folder / "paper"
    assert (folder / "paper.tex").read_text().count(r"\includegraphics") == 4
    typeset(folder, "paper.tex")


def test_a_table_too_wide_and_long_for_a_page_is_cut_into_parts_that_fit(table, tmp_path):
    solvers = {f"mealpy:Long_Name-{k}": [1e5 * k + 1, infeasible(), 3.5] for k in range(15)}
    shown = table({f"instances/a rather long name {n}.tsp": solvers for n in range(58)}, optimum=1.0)
    latex = table_latex(shown)
    assert (latex.count(r"\begin{table}"), latex.count("Friedman rank &"), latex.count(r"\textbf")) == (
        4,
        2,
        116,
    )
    opening = r"\documentclass{article}\usepackage{graphicx}\begin{document}"
    (tmp_path / "wide.tex").write_text(rf"{opening}{latex}\end{{document}}", encoding="utf-8")
    typeset(tmp_path, "wide.tex")


@pytest.mark.parametrize("package", ["", r"\usepackage{graphicx}"])
def test_the_longest_suite_fits_one_page_and_needs_no_package(table, tmp_path, package):
    each = dict(map(member, range(1, 30)))
    solvers = {f"solver{k}": [101.5 + k, 103, 104, 105] for k in range(8 if package else 5)}
    shown = table(dict.fromkeys(each, solvers), each=each)
    latex = table_latex(shown)
    assert latex.count(r"\begin{table}") == 1
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}{package}\begin{{document}}{latex}\end{{document}}"
    )
    typeset(tmp_path, "t.tex")
