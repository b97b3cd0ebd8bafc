"""Keys that are merged from another block, and keys that are nearly right."""

import pytest
import yaml
from helpers import config

from aggplan import InputError
from aggplan.documents.entries import as_text, read_value

ANCHORS = "a: &a {x: 1, y: {deep: 1}}\nb: &b {x: 2, z: 2}\n"


@pytest.mark.parametrize(
    "text",
    [
        "c: {<<: *a}",
        "c: {<<: *a, x: 3}",
        "c: {x: 3, <<: *a}",
        "c: {<<: *a, y: {other: 3}}",
        "c: {<<: [*a, *b]}",
        "c: {<<: [*b, *a], z: null}",
        "c: &c {<<: *a, w: 4}\nd: {<<: *c}",
        "c: {<<: {x: 5}}",
        "<<: *b",
    ],
)
def test_a_merge_means_what_it_does_to_pyyaml(text):
    merged = as_text(read_value(ANCHORS + text, ""))
    assert "<<" not in merged
    assert yaml.safe_load(merged) == yaml.safe_load(ANCHORS + text)


def test_in_quotes_the_merge_key_is_a_name():
    assert list(read_value('"<<": 1', "").value) == ["<<"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("c: {<<: 1}", "takes a block"),
        ("c: {<<: [*a, [*b]]}", "takes a block"),
        ("c: {<<: *a, <<: *b}", "Merge several blocks with"),
        ("c: {<<: *a, x: 1, x: 2}", "'x' is given twice"),
        ("c: &c {<<: *c}", "has no anchor"),
        ("c: " + "{k: " * 10 + "{<<: *a}" + "}" * 10, "levels deep"),
        ("c: [" + "{<<: *a}, " * 600 + "]", "merges more than"),
    ],
    ids=range(7),
)
def test_bad_merges(monkeypatch, text, words):
    monkeypatch.setattr("aggplan.documents.entries.MAX_VALUES", 1000)
    with pytest.raises(InputError, match=words):
        read_value(ANCHORS + text, "")


@pytest.mark.parametrize(
    ("key", "meant"),
    [("workforce", "'workforce_min' or 'workforce_max'"), ("workforce_mx", "'workforce_max'")],
)
def test_all_keys_that_are_equally_near_are_suggested(key, meant):
    with pytest.raises(InputError, match=rf"Did you mean {meant}\?"):
        config(limits={key: 50})
