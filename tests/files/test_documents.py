import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memeplex import InputError
from memeplex._files.documents import parse_document, read_document


def data(text):
    return parse_document(text, "file").data


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e4", 10_000.0),
        ("10_000", 10_000),
        ("1E-3", 0.001),
        (".5", 0.5),
        ("010", 10),
        ("1:30", "1:30"),
        ("no", "no"),
        ("2024-01-02", "2024-01-02"),
        ("'1e4'", "1e4"),
        ("True", True),
        ("[1,2,3]", [1, 2, 3]),
    ],
)
def test_values_mean_what_they_look_like(written, value):
    found = data(f"key: {written}")["key"]
    assert (found, type(found)) == (value, type(value))


def test_aliases_and_merges_are_written_out():
    found = data("a: &base {min: 1, max: 2}\nb: *base\nc: {<<: *base, max: 3}")
    assert found == {"a": {"min": 1, "max": 2}, "b": {"min": 1, "max": 2}, "c": {"min": 1, "max": 3}}


def bomb():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["a0: &a0 x", *levels])


def tower():
    return "\n".join(["a0: &a0 x", *(f"a{n}: &a{n} [*a{n - 1}]" for n in range(1, 50))])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: 'a' is already given on line 1"),
        ("a: 1\n---\nb: 2", "line 3: a second document"),
        ("a: !!python/object/apply:os.getcwd []", "line 1: tags"),
        ("a: 0,5", "decimal comma. Write 0.5"),
        ("a: {min: 0,05, max: 1}", "decimal comma. Write 0.05"),
        ("a: [0,5, 1,5]", "decimal comma. Write 0.5"),
        ("a:\n\tb: 1", "line 2: not valid YAML"),
        ("a: &a [*a]", "no complete &a"),
        ("# nothing", "empty"),
        pytest.param("[" * 100_000, "limit of 32 levels", id="deep"),
        pytest.param(tower(), "limit of 32 levels", id="deep through aliases"),
        pytest.param(bomb(), "limit of 100,000 values", id="alias bomb"),
    ],
)
def test_a_doubtful_document_is_refused_with_its_cause(text, complaint):
    with pytest.raises(InputError, match=complaint):
        data(text)


def test_a_document_over_the_size_limit_is_refused(tmp_path):
    (tmp_path / "study.yaml").write_text("a: 1\n" + "#" * 2**20)
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read_document(tmp_path / "study.yaml")


words = st.text("abc :#'\"-{}ü,1", max_size=8)
leaves = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | words
values = st.recursive(leaves, lambda inner: st.lists(inner) | st.dictionaries(words, inner), max_leaves=15)


@settings(derandomize=True, deadline=None)
@given(values)
def test_json_being_yaml_round_trips(value):
    assert data(json.dumps(value, ensure_ascii=False)) == value


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.lists(st.sampled_from([*"a1:-,[]{}&*!|>'\"#%?\n\t \x07\\", ": ", "<<", "---", "&a ", "*a"])))
def test_any_text_gives_data_or_our_error(pieces):
    try:
        sound = isinstance(json.dumps(data("".join(pieces))), str)
    except InputError as error:
        sound = str(error).startswith("file")
    assert sound
