"""What may follow a relation template's type and slots, in a spec or in a metagrammar."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from glr._util.yaml_files import Entry, check_name


def template_options(
    entry: Entry, parts: Iterable[str], types: Collection[str]
) -> tuple[str | None, str | None]:
    """The values of `subtype=` and `initial=` among a template's parts."""
    options = dict(part.split("=", 1) for part in parts if "=" in part)
    for key, value in options.items():
        if key not in ("subtype", "initial") or not value:
            raise entry.error(f"cannot read '{key}={value}': write subtype=X or initial=X")
    if initial := options.get("initial"):
        check_name(entry, initial, "relation", types, "types")
    return options.get("subtype"), initial
