import spacy

doc = spacy.load("fixtures/spacy-v1")("Kim saw owls in London")
print(doc._.glr_trees[0], doc[2:3]._.glr_tree, doc[:]._.glr_status.full)
print([(token.tag_, token.dep_, token.head.i) for token in doc])
print([(r.type, r.head.text, r.dependent.text, round(r.weight, 6)) for r in doc._.glr_relations])
