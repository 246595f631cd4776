import json

import pytest

import glr

HTML = """<!doctype html><title>Barn owls</title><style>p { color: red }</style>\r
<p>Owls &amp; bats <b>hunt</b>, at\r\nnight.<script>x = "No."</script> They&#39;re <i>qui</i>et.
<ul><li>One mouse<li>Two caf&eacute;s</ul>"""
MARKDOWN = """---
title: Not this
---
# Barn owls

Owls &amp; bats **hunt**, at
[night](http://x.org/They "a"). They're *qui*et. ![An owl](owl.png)

```
Not this.
```

1. One mouse

| Two caf&eacute;s |
|---|
"""
SENTENCES = [
    "Barn owls",
    "Owls & bats hunt , at night .",
    "They 're quiet .",
    "One mouse",
    "Two cafés",
]


def read(path, **options):
    return list(glr.read_sentences(path, "documents", **options))


@pytest.mark.parametrize(("name", "text", "line"), [("a.html", HTML, 3), ("a.MD", MARKDOWN, 7)])
def test_markup_is_left_out_and_offsets_are_in_the_original(write, name, text, line):
    sentences = read(write(name, text))
    assert [" ".join(sentence.tokens) for sentence in sentences] == SENTENCES
    written = {
        x: text[a:b] for s in sentences for x, (a, b) in zip(s.tokens, s.offsets, strict=True)
    }
    assert (written.pop("&"), written.pop("cafés")) == ("&amp;", "caf&eacute;s")
    assert written.pop("quiet").startswith("qui") and written.pop("'re").endswith("re")
    assert list(written) == list(written.values())
    assert sentences[2].line == line


def test_a_word_beside_markup_keeps_its_spacing(run, write):
    page = write("a.html", "<p>Owls <b>hunt</b>, too.</p>")
    assert (
        "# text = Owls hunt, too.\n"
        in run("relations", "--input", "html", page, "--output", "conllu").stdout
    )


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("a.jsonl", '{"id": "d1", "text": "Go. Owls, hunt."}\n\n{"text": null}\n', {}),
        (
            "a.jsonl",
            '{"n": "d1", "a": {"b": "Go. Owls, hunt."}}',
            {"text_field": "a.b", "id_field": "n"},
        ),
        ("a.csv", 'id,text\nd1,"Go. Owls, hunt."\n', {}),
        (
            "a.csv",
            'My export\r\n\r\n"ID";"Text"\r\n;\r\nd1;"Go.\nOwls, hunt."\r\n'.encode("utf-16"),
            {},
        ),
        ("a.csv", 'id, text\nd1, "Go. Owls, hunt."\nid, text\n', {}),
        ("a.tsv", "Body\tn\nGo. Owls, hunt.\td1\n", {"text_field": "body", "id_field": "n"}),
    ],
)
def test_records_pass_their_ids_through(write, name, content, options):
    first, second = read(write(name, content), **options)
    assert (first.id, second.id, second.offsets[0]) == ("d1", "d1", (4, 8))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.jsonl",
            '{"text": "Go."}\n{"body": "Go."}',
            "a.jsonl:2: there is no field 'text', only body",
        ),
        ("a.jsonl", '{"text": 3}', "a.jsonl:1: the field 'text' must be text"),
        ("a.jsonl", '{"text": ', "a.jsonl:1: expected a whole JSON object"),
        ("a.csv", "id,body\n1,Go.", "a.csv:1: there is no field 'text', only id, body"),
        ("a.csv", "id,text\n1,Go.\n2,Owls, hunt.", "a.csv:3: the row has 3 cells"),
        ("a.csv", 'id,text\n1,"Go.\n2,Stay.', "a.csv:2: bad CSV"),
    ],
)
def test_a_bad_record_gets_its_line_and_cause(write, name, content, message):
    with pytest.raises(glr.InputError, match=message):
        read(write(name, content))


def test_one_output_has_ids_offsets_lemmas_and_weights_however_it_is_sharded(run, write, tmp_path):
    path = write(
        "a.jsonl", "".join(f'{{"id": {n}, "text": "Owls chased mice."}}\n' for n in (7, 8))
    )
    options = "relations", "--input", "jsonl", path, "--output", "json"
    whole = run(*options).stdout
    found = json.loads(whole.splitlines()[1])
    assert (found["id"], found["offsets"][1], found["lemmas"][2]) == (8, [5, 11], "mouse")
    assert found["relations"][0]["weight"] > 0.5
    run(*options, "--shards", tmp_path / "out", "--shard-size", 10)
    shards = sorted((tmp_path / "out").glob("[0-9]*"))
    assert len(shards) == 2 and "".join(x.read_text() for x in shards) == whole


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        (
            "a.html",
            "It grew.<sup>2</sup> Jones<sup>4</sup> left.",
            ["It grew . ²", "Jones ⁴ left ."],
        ),
        ("a.html", "10<sup>6</sup> on the 4<sup>th</sup>", ["10⁶ on the 4th"]),
        ("a.html", "<a>Home</a><a>News</a>", ["Home News"]),
        ("a.html", "It is <del>$10</del> $5.", ["It is $ 5 ."]),
        ("a.html", "<div hidden><div>No.</div>No.</div><p hidden>Yes.", ["Yes ."]),
        ("a.md", "# Owls {#owls}\n\n> [!NOTE]\n> We ~~sold~~ kept it.", ["Owls", "We kept it ."]),
        ("a.tsv", 'id\ttext\n1\t"We won\n2\tGo\n3\tNo"\n', ['" We won', "Go", 'No "']),
        ("a.html", "<p>Use &# now</p><script>x</script>AT&T", ["Use & # now", "AT&T"]),
        ("a.md", "A <select> is a menu.", ["A is a menu ."]),
        ("a.csv", "text\nOwls, bats\n", ["Owls , bats"]),
    ],
)
def test_the_words_are_those_that_a_reader_sees(write, name, text, wanted):
    assert [" ".join(sentence.tokens) for sentence in read(write(name, text))] == wanted


@pytest.mark.parametrize(("encoding", "word"), [("iso-8859-2", "Wałęsa"), ("shift_jis", "東京")])
@pytest.mark.parametrize("is_stale", [False, True])
def test_a_page_is_read_in_the_encoding_that_it_declares(tmp_path, encoding, word, is_stale):
    text = f'<html><meta charset="{encoding}">\n<p>{word}'
    (page := tmp_path / "a.html").write_bytes(text.encode("utf-8" if is_stale else encoding))
    assert read(page)[0].tokens == [word]


def test_a_page_is_not_taken_for_plain_text(write):
    with pytest.raises(glr.InputError, match="looks like HTML, not text: try --input html"):
        read(write("a.txt", HTML))
