"""How results show themselves in a notebook."""

from importlib import import_module


def notebook_html(result: object) -> str:
    """A tree, a parse, a forest or relations as HTML."""
    # The one call up the layers: notebooks ask the object itself, and drawing is slow to import.
    return import_module("glr.drawing.notebook").html(result)


class Drawn:
    """A result that has a picture."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return import_module("glr.drawing.notebook").svg(self)

    def _repr_html_(self) -> str:
        # A notebook shows SVG as an image, which cannot take the theme's colour.
        return notebook_html(self)
