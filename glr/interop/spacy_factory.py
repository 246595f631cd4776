"""The `spacy_factories` entry point. Every spaCy pipeline imports it, so it loads no parser."""

from typing import Any

from spacy.language import Language

from glr.interop.spacy_extensions import register_extensions

register_extensions()


@Language.factory(
    "glr",
    default_config={"model": None, "scorer": None, "scheme": None, "threshold": None},
    assigns=[
        *(f"token.{name}" for name in ("tag", "pos", "lemma", "head", "dep", "is_sent_start")),
        "doc.sents",
    ],
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    scorer: str | None,
    scheme: str | None,
    threshold: float | None,
) -> Any:
    """The component that `nlp.add_pipe("glr")` adds."""
    from glr.interop.spacy_component import Component
    from glr.interop.spacy_engine import Settings

    return Component(Settings(model, scorer, scheme, threshold))
