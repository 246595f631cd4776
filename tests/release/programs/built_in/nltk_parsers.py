import nltk

import glr

grammar = nltk.PCFG.fromstring("""
    NP -> NP 'and' NP [0.2] | 'old' NP [0.3] | 'owls' [0.25] | 'mice' [0.25]
""")
for tree in glr.nltk_parser(grammar).parse(["old", "owls"]):
    print(tree)
print(glr.from_nltk(grammar).parse("old owls and mice").count())
print(glr.to_nltk(glr.load().parse("She chased the mice.").best().tree).pos()[:2])
