"""A plain interpreter of programs on one tree, to check the native code against."""

from collections import defaultdict
from typing import NamedTuple

from glr.analysis.relations.specs.programs import FIRST, HEAD, Daughter
from glr.core.tree import Tree


class Constituent(NamedTuple):
    daughter: Daughter
    first: int | None
    registers: dict[int, list[int]]


def relations_of(tree, compiler):
    """Each (type, head, dependent, subtype, initial) of a tree, with words counted from 1.

    Registers are lists and nothing is merged, so whatever a spec repeats shows up twice.
    """
    words = [None]
    classes = [0]
    relations = []
    following, leaves = compiler.following, [*tree.leaves(), ""]

    def seen(own):
        after = compiler.word_classes(leaves[len(words) - 1], None) & following
        return own and own & ~following | after

    def word(text, tag):
        words.append(text)
        classes.append(compiler.word_classes(text, tag))
        number = len(words) - 1
        daughter = Daughter(text if tag is None else tag, True, seen(classes[number]))
        return Constituent(daughter, number, {HEAD: [number]})

    def phrase(label, below):
        def picked(pick):
            held = below[pick.daughter].registers.get(pick.register, [])
            held = [below[pick.daughter].first] if pick.register == FIRST else held
            need, ban = pick.need, pick.ban
            return [n for n in held if classes[n] & need == need and not classes[n] & ban]

        program = compiler.program(label, [each.daughter for each in below])
        for link in program.links:
            type, subtype, initial = compiler.labels[link.label]
            if link.marker is not None and below[link.marker].first:
                subtype = words[below[link.marker].first].lower()
            for head in picked(link.head):
                for dependent in [None] if link.dependent is None else picked(link.dependent):
                    relations.append((type, head, dependent, subtype, initial))
        registers = defaultdict(list)
        for move in program.moves:
            registers[move.register] += picked(move.source)
        first = next((each.first for each in below if each.first), None)
        return Constituent(Daughter(label, False, seen(classes[first or 0])), first, registers)

    done = []
    stack = [(tree, False)]
    while stack:
        node, is_closing = stack.pop()
        if not isinstance(node, Tree):
            done.append(word(node, None))
        elif node.is_tag:
            done.append(word(node.children[0], node.label))
        elif is_closing:
            start = len(done) - len(node.children)
            done[start:] = [phrase(node.label, done[start:])]
        else:
            stack.append((node, True))
            stack.extend((child, False) for child in reversed(node.children))
    return relations
