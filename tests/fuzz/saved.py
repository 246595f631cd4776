"""Saved models and forests, changed in ways that no checksum gives away."""

import json
import zipfile
from functools import cache

import numpy as np

import glr
from glr.io.model_file import load_model
from tests.fuzz.mutation import mutated_array, mutated_bytes, mutated_value
from tests.fuzz.uses import FIXTURES, SENTENCES, fixture_file, use_forest, use_model

# The scorer and the tagger that read each folder of a model.
_READERS = {
    "parameters/network": ("lexical", "neural"),
    "parameters/hmm": (None, "hmm"),
    "parameters/dop": ("dop", None),
    "parameters/gibbs": ("gibbs", None),
    "specialised/parameters/dop": ("sdop", None),
}


@cache
def _members(name):
    with zipfile.ZipFile(fixture_file(name)) as archive:
        return {member: archive.read(member) for member in archive.namelist()}


def _write(folder, members, manifest):
    with zipfile.ZipFile(path := folder / "model.glr", "w") as archive:
        for member, content in {**members, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(member, content)
    return path


def _arrays(chance, folder):
    name = chance.choice([*SENTENCES, *["english"] * 6, *["crf"] * 4, "flat"])
    members = dict(_members(name))
    manifest = json.loads(members.pop("manifest.json"))
    part = chance.choice(sorted({member.rpartition("/")[0] for member in members}))
    for _ in range(chance.choice([1, 1, 2])):
        member = chance.choice([member for member in members if member.startswith(part)])
        layout = manifest
        for key in member.split("/"):
            layout = layout[key]
        array = np.frombuffer(members[member], layout["dtype"]).reshape(layout["shape"])
        array = mutated_array(chance, array)
        members[member] = array.tobytes()
        layout.update(dtype=array.dtype.str, shape=array.shape)
    model = load_model(_write(folder, members, manifest))
    scorer, tagger = _READERS.get(part, (None, None))
    use_model(chance, model, SENTENCES[name], "crf" if name == "crf" else scorer, tagger)


def _manifest(chance, folder):
    name = chance.choice([*SENTENCES, "metagrammar"])
    manifest = json.loads(_members(name)["manifest.json"])
    for _ in range(chance.choice([1, 1, 2])):
        if chance.random() < 0.5:
            manifest = mutated_value(chance, manifest)
            break
        manifest["grammar"] = mutated_value(chance, manifest["grammar"])
    use_model(chance, load_model(_write(folder, _members(name), manifest)), SENTENCES[name])


def _archive(chance, folder):
    content = (FIXTURES / "g2-v1.glr").read_bytes()
    (path := folder / "model.glr").write_bytes(mutated_bytes(chance, content))
    use_model(chance, load_model(path), SENTENCES["g2"])


def _forest(chance, folder):
    data = json.loads(chance.choice(sorted(FIXTURES.glob("*-forest-*.json"))).read_text())
    for _ in range(chance.choice([1, 1, 2, 3])):
        data = mutated_value(chance, data)
    (folder / "forest.json").write_text(json.dumps(data))
    use_forest(chance, glr.forest_from_json(data))


TARGETS = {
    "model-arrays": _arrays,
    "model-manifest": _manifest,
    "model-archive": _archive,
    "forest": _forest,
}
