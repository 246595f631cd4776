import glr

arcs = [glr.Arc(0, 1, "owls"), glr.Arc(1, 2, "hunt"), glr.Arc(1, 2, "sleep", weight=-2.0)]
for parse in glr.load("grammars/english.yaml").parse(glr.Lattice.from_arcs(arcs)).kbest(2):
    print(parse.tree.leaves(), parse.log_prob)
