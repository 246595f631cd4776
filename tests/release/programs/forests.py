import glr

parser = glr.load("grammars/english.yaml")
forest = parser.parse(["I", "saw", "the", "man", "in", "the", "park"])
print(forest.count(), forest.status.full)
for parse in forest.kbest(2):
    print(f"{parse.posterior:.2f} {parse}")
print(glr.bracket_posteriors(forest)["NP", 2, 7])
