"""Hypothesis strategies that the tests share."""

from hypothesis import strategies as st

from glr.core.grammar import Grammar, Production, nonterminal, terminal

NONTERMINALS = [nonterminal(name) for name in "SABC"]
TERMINALS = [terminal(name) for name in "abc"]


@st.composite
def grammars(draw, empty_rules=True):
    """Small grammars in which every symbol is useful. Cycles and hidden left recursion occur."""
    mothers = NONTERMINALS[: draw(st.integers(1, len(NONTERMINALS)))]
    terminals = TERMINALS[: draw(st.integers(1, len(TERMINALS)))]
    lengths = st.sampled_from([1, 2, 0, 1, 2, 3, 4] if empty_rules else [1, 2, 1, 2, 3, 4])

    def daughters(symbols, length):
        return [draw(st.sampled_from(symbols)) for _ in range(length)]

    rules = []
    for i, mother in enumerate(mothers):
        # A rule over later symbols makes the mother productive.
        rules.append((mother, daughters(terminals + mothers[i + 1 :], draw(lengths))))
        for _ in range(draw(st.integers(0, 2))):
            rules.append((mother, daughters(mothers + terminals, draw(lengths))))
        # A use by an earlier mother makes her reachable.
        if i and not any(mother in rhs for lhs, rhs in rules if lhs != mother):
            rhs = daughters(mothers + terminals, max(0, draw(lengths) - 1))
            rhs.insert(draw(st.integers(0, len(rhs))), mother)
            rules.append((draw(st.sampled_from(mothers[:i])), rhs))
    productions = dict.fromkeys(Production(lhs, tuple(rhs)) for lhs, rhs in rules)
    return Grammar.from_productions(mothers[0], list(productions))
