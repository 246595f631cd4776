"""`--output svg`, `html` and `latex`. The code that draws is loaded only when it is wanted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from glr.core.forest import Parse
from glr.core.sentence import Sentence

DRAWINGS = ("svg", "html", "latex")


def document(output: str, texts: Iterable[str]) -> Iterable[str]:
    """The lines of a whole file around the sentences' texts, if they are drawings."""
    if output not in DRAWINGS:
        return texts
    from glr.drawing.documents import FORMATS

    return FORMATS[output].document(filter(None, texts))


def drawn_parses(output: str, sentence: Sentence, parses: Sequence[Parse], labels: str) -> str:
    """A sentence's trees."""
    from glr.drawing.documents import FORMATS
    from glr.drawing.notebook import drawings

    form = FORMATS[output]
    return form.group(drawings(parses, form.tree, _place(sentence), labels))


def drawn_relations(output: str, sentence: Sentence) -> str:
    """A sentence's relations."""
    from glr.drawing.documents import FORMATS

    form = FORMATS[output]
    notes = _place(sentence), "fragments" * (not sentence.full), "pruned" * sentence.pruned
    caption = ", ".join(filter(None, notes))
    return form.group([form.relations(sentence.tokens, sentence.relations, caption=caption)])


def _place(sentence: Sentence) -> str:
    return sentence.utterance or f"line {sentence.line}"
