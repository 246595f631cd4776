import glr

parser, words = glr.load(), ["I", "saw", "her", "duck"]
forest = parser.parse(words)
print(glr.tree_svg(forest.best().tree, glr.bracket_posteriors(forest)))
print(glr.relations_latex(words, parser.relations(forest, threshold=0.1)))
