import csv

import numpy as np
import pytest

from holes.plates import tsplib_text
from memeplex import InputError
from memeplex._problems.holes.random_keys import keys_for
from memeplex._problems.holes.reader import read_hole_problem

MATRIX = [[0, 1, 2, 4], [1, 0, 8, 16], [2, 8, 0, 32], [4, 16, 32, 0]]
TRIANGLE = tsplib_text([(0, 0), (3, 0), (3, 4)])


def explicit(layout, weights):
    head = f"DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{weights}\n"


@pytest.mark.parametrize("name", ["a280", "att48", "bays29", "berlin52", "pcb442", "ulysses16"])
def test_the_optimal_tours_measure_their_listed_lengths(shared_data, name):
    folder = shared_data / "tsplib"
    optima = {
        row["name"]: row["optimum"] for row in csv.DictReader((folder / "optima.csv").read_text().split())
    }
    words = (folder / f"{name}.opt.tour").read_text().partition("TOUR_SECTION")[2].split()
    problem = read_hole_problem(folder / f"{name}.tsp", {})
    sequence = problem.sequence({"tour": words[: words.index("-1")]})
    assert problem.assess(keys_for(sequence)).cost == problem.costing(sequence).cost == int(optima[name])


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", (1.5, 2), 3),  # halves round up
        ("EUC_2D", (1, 1), 1),
        ("CEIL_2D", (1, 1), 2),
        ("MAN_2D", (1.3, -1.3), 3),
        ("MAX_2D", (1.3, 4.4), 4),
        ("ATT", (10, 0), 4),  # 3.16 rounds up
        ("ATT", (30, 10), 10),
        ("GEO", (0, -1.30), 167),  # a degree and a half of the equator is 166.98 km
    ],
)
def test_distances_round_as_tsplib_says(read, kind, point, distance):
    problem = read(tsplib_text([(0, 0), point], kind), "pair.tsp").problem
    assert problem.assess(np.array([0.0, 1.0])).cost == 2 * distance


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 4 1 0 8 16\n2 8 0 32 4 16 32 0"),
        ("UPPER_ROW", "1 2 4 8 16 32"),
        ("LOWER_ROW", "1 2 8 4 16 32"),
        ("UPPER_DIAG_ROW", "0 1 2 4 0 8 16 0 32 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 8 0 4 16 32 0"),
        ("UPPER_COL", "1 2 8 4 16 32"),
        ("LOWER_COL", "1 2 4 8 16 32"),
        ("UPPER_DIAG_COL", "0 1 0 2 8 0 4 16 32 0"),
        ("LOWER_DIAG_COL", "0 1 2 4 0 8 16 0 32 0"),
    ],
)
def test_every_layout_gives_the_same_matrix(read, layout, weights):
    problem = read(explicit(layout, weights), "no-suffix").problem
    assert problem.matrix.tolist() == MATRIX
    assert problem.assess(np.array([0.1, 0.2, 0.3, 0.4])).cost == 1 + 8 + 32 + 4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TRIANGLE.replace("DIMENSION: 3", "DIMENSION: 4"), "line 2: DIMENSION is 4, but .* 3 nodes"),
        (TRIANGLE.replace("DIMENSION: 3", "DIMENSION: 999999999"), "line 2: DIMENSION must be"),
        (TRIANGLE.replace("TYPE: TSP", "TYPE: ATSP"), "line 1: .*symmetric"),
        (TRIANGLE.replace("EUC_2D", "EUC_3D"), "line 3: unknown EDGE_WEIGHT_TYPE"),
        (TRIANGLE.replace("3 3 4", "3 3 nan"), "line 7: 'nan'"),
        (TRIANGLE.replace("3 3 4", "2 3 4"), "line 7: node 2 is listed twice"),
        (TRIANGLE.replace("3 3 4", "3 3"), "line 7: .* not a node"),
        (TRIANGLE.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 8: a FIXED_EDGES_SECTION"),
        (explicit("UPPER_ROW", "1 2 4 8 16"), "6 weights, not 5"),
        (explicit("FULL_MATRIX", "0 1 2 4 7 0 8 16 2 8 0 32 4 16 32 0"), "node 1 to 2, 1, differs"),
        ("", "DIMENSION"),
    ],
)
def test_a_faulty_instance_is_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text, "faulty.tsp")
