import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

import glr
from glr.grammar.model import Model
from glr.io.model_file import VERSION, load_model, save_model

G2 = Path(__file__).parents[2] / "fixtures" / "g2-v1.glr"
SENTENCE = [("he", "Pro"), ("gives", "V"), ("it", "Pro"), ("to", "P"), ("her", "Pro")]

with zipfile.ZipFile(G2) as _archive:
    MEMBERS = {name: _archive.read(name) for name in _archive.namelist()}
TABLE_ARRAYS = [name for name in MEMBERS if name.startswith("table/")]


@pytest.fixture
def altered(tmp_path):
    """The G2 model with other members or manifest entries, and sound checksums."""

    def write_model(members=(), packing=zipfile.ZIP_STORED, **entries):
        manifest = json.dumps({**json.loads(MEMBERS["manifest.json"]), **entries})
        with zipfile.ZipFile(tmp_path / "altered.glr", "w", packing) as archive:
            for name, content in {**MEMBERS, "manifest.json": manifest, **dict(members)}.items():
                archive.writestr(name, content)
        return tmp_path / "altered.glr"

    return write_model


def ranking(path, scorer="inui:none"):
    parser = glr.load(path, scorer, limits=glr.Limits(seconds=0.2, megabytes=8))
    return [(str(parse), parse.log_prob) for parse in parser.parse(SENTENCE).kbest(5)]


def test_a_version_1_model_gives_watsons_figures():
    assert load_model(G2).table.states == 13
    probabilities = np.exp([log_prob for _, log_prob in ranking(G2)])
    assert probabilities == pytest.approx([4 / 189, 2 / 189, 1 / 189])


def test_a_model_reads_back(english, english_file):
    model = load_model(english_file)
    assert (model.backbone, model.profile) == (english.backbone, english.profile)
    assert model.grammar.to_json() == english.grammar.to_json()
    np.testing.assert_equal(model.table.arrays, english.table.arrays)
    np.testing.assert_equal(model.parameters, english.parameters)


def test_saving_again_gives_the_same_bytes(english_file, tmp_path):
    save_model(load_model(english_file), tmp_path / "again.glr")
    assert (tmp_path / "again.glr").read_bytes() == english_file.read_bytes()


def test_parameters_keep_their_values_and_shapes(tmp_path):
    arrays = {"big": np.arange(6, dtype=">i2").reshape(2, 3).T, "none": np.zeros((0, 4))}
    arrays |= {"one": np.array(0.5), "zeros": np.zeros(10**6, bool)}
    save_model(Model(load_model(G2).table, parameters={"mine": arrays}), tmp_path / "m.glr")
    for name, array in load_model(tmp_path / "m.glr").parameters["mine"].items():
        assert array.shape == arrays[name].shape
        assert np.array_equal(array, arrays[name])


def test_objects_are_never_saved(tmp_path):
    model = Model(load_model(G2).table, parameters={"mine": {"x": np.array([print])}})
    with pytest.raises(glr.GlrError, match="only arrays of numbers"):
        save_model(model, tmp_path / "m.glr")
    assert not list(tmp_path.iterdir())


def test_a_truncated_model_gets_a_message(write):
    whole = G2.read_bytes()
    for length in range(0, len(whole), 97):
        with pytest.raises(glr.InputError, match=r"cut\.glr: .*damaged"):
            glr.load(write("cut.glr", whole[:length]))


def test_a_flipped_bit_gets_a_message_or_changes_nothing(write):
    whole, expected, refused = G2.read_bytes(), ranking(G2), 0
    for position in range(0, len(whole), 11):
        flipped = bytearray(whole)
        flipped[position] ^= 1 << position % 8
        try:
            assert ranking(write("flipped.glr", bytes(flipped))) == expected
        except glr.InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize("name", [*TABLE_ARRAYS, "parameters/actions/events"])
def test_a_wrong_number_gets_a_message_or_a_parse(altered, name):
    chance = random.Random(name)
    for value in -1, 0, 1, 2, 5, 8, 12, 2**31 - 1:
        numbers = np.frombuffer(MEMBERS[name], "<i4").copy()
        numbers[chance.randrange(len(numbers))] = value
        try:
            assert ranking(altered({name: numbers.tobytes()}), "briscoe-carroll")
        except glr.GlrError as error:
            assert "build" in str(error)


@pytest.mark.parametrize("name", TABLE_ARRAYS)
def test_a_shortened_array_is_refused(altered, name):
    layout = json.loads(MEMBERS["manifest.json"])["table"]
    entry = layout[name.removeprefix("table/")]
    entry["shape"][0] -= 1
    with pytest.raises(glr.InputError, match="damaged"):
        load_model(
            altered({name: MEMBERS[name][: -np.dtype(entry["dtype"]).itemsize]}, table=layout)
        )


@pytest.mark.parametrize(
    "change",
    [
        {"format": "other"},
        {"version": "1"},
        {"method": "ll1"},
        {"grammar": None},
        {"table": {}},
        {"table": {"symbol": {"dtype": "O", "shape": [13]}}},
        {"table": {"symbol": {"dtype": "(01,)i4", "shape": [13]}}},
        {"version": float("nan")},
        {"backbone": {"markov": 1.5}},
        {"backbone": {"colour": 1}},
        {"profile": [1]},
        {"parameters": {"absent": {"x": {"dtype": "<i4", "shape": [1]}}}},
        {"members": {"manifest.json": "[" * 100_000}},
        {"members": {"table/symbol": np.full(13, -1, "<i4").tobytes()}},
    ],
    ids=lambda change: str(change)[:40],
)
def test_an_inconsistent_model_is_refused(altered, change):
    with pytest.raises(glr.InputError, match=r"altered\.glr: not a glr model, or a damaged one"):
        load_model(altered(**change))


def test_a_number_that_the_native_table_would_cut_short_is_refused(altered):
    layout = json.loads(MEMBERS["manifest.json"])["table"]
    layout["kernels_keys"]["dtype"] = "<i8"
    wide = np.frombuffer(MEMBERS["table/kernels_keys"], "<i4").astype("<i8") + 2**32
    with pytest.raises(glr.InputError, match="right size"):
        load_model(altered({"table/kernels_keys": wide.tobytes()}, table=layout))


def test_a_reduction_in_the_wrong_state_is_refused(altered):
    rules = np.frombuffer(MEMBERS["table/reductions_keys"], "<i4")
    with pytest.raises(glr.InputError, match="does not end in its symbol"):
        load_model(altered({"table/reductions_keys": np.ones_like(rules).tobytes()}))


def test_a_member_that_claims_to_be_huge_is_refused(write):
    content = bytearray(G2.read_bytes())
    packed_size = content.rindex(b"PK\x01\x02") + 20
    content[packed_size : packed_size + 4] = (2**31).to_bytes(4, "little")
    with pytest.raises(glr.InputError, match="larger than the whole"):
        load_model(write("huge.glr", bytes(content)))


def test_an_archive_that_unpacks_to_far_more_is_refused(altered):
    with pytest.raises(glr.InputError, match="absurd size"):
        load_model(altered({"padding": bytes(10**8)}, zipfile.ZIP_DEFLATED))


def test_a_newer_model_asks_for_a_newer_glr(altered):
    with pytest.raises(glr.InputError, match=f"version {VERSION + 1} needs a newer glr"):
        load_model(altered(version=VERSION + 1, table="laid out anew"))
