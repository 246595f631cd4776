"""Tables as plain rows, to compare whatever the numbering of their states."""


def rows_of(table):
    """For each state, its transitions and its set of (lookahead, rule) reductions."""
    terminals = range(table.grammar.terminal_count)
    return {
        state: (
            table.transitions(state),
            {(t, rule) for t in terminals for rule in table.reductions(state, t)},
        )
        for state in range(table.states)
    }


def renumbered(rows, start=0):
    """The rows in breadth-first order from the start, from which all must be reachable."""
    numbers, order, result = {start: 0}, [start], []
    for state in order:
        transitions, reductions = rows[state]
        for _, target in sorted(transitions.items()):
            if target not in numbers:
                numbers[target] = len(order)
                order.append(target)
        result.append(({x: numbers[target] for x, target in transitions.items()}, reductions))
    assert len(result) == len(rows)
    return result
