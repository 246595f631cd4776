import glr

forest = glr.load("grammars/english.yaml").parse("I saw the man in the park")
chosen = forest.constrained(require=[("NP", 2, 7)], forbid=[(None, 1, 4)])
print(chosen.count(), chosen.best())
