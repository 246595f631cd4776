"""The `spacy_factories` entry point. Every spaCy pipeline imports it, so it loads no parser."""

from typing import Any

from spacy.language import Language

from glr.interop.spacy_extensions import COMPONENTS, is_parsed, register_extensions

register_extensions()


@Language.factory(
    "glr",
    default_config={
        "model": None,
        "scorer": None,
        "scheme": None,
        "threshold": None,
        "tokenise": True,
    },
    assigns=[
        *(
            f"token.{name}"
            for name in ("tag", "pos", "morph", "lemma", "head", "dep", "is_sent_start")
        ),
        "doc.sents",
    ],
    default_score_weights={"dep_uas": 0.5, "dep_las": 0.5, "tag_acc": 0.0, "sents_f": 0.0},
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    scorer: str | None,
    scheme: str | None,
    threshold: float | None,
    tokenise: bool,
) -> Any:
    """The component that `nlp.add_pipe("glr")` adds."""
    from glr.interop.spacy_chunks import NounChunks
    from glr.interop.spacy_component import Component, Tokenizer
    from glr.interop.spacy_engine import Settings
    from glr.io.models import is_built_in

    component = Component(Settings(model, scorer, scheme, threshold), name)
    COMPONENTS[id(nlp.vocab)] = component
    vocab: Any = nlp.vocab
    vocab.get_noun_chunks = NounChunks(vocab.get_noun_chunks, is_parsed)
    # The built-in models have English rules, and keep to the pipeline's own tokens.
    if tokenise and not is_built_in(model):
        nlp.tokenizer = Tokenizer(component, nlp.vocab, nlp.tokenizer)
    return component
