import spacy

nlp = spacy.blank("en")
_ = nlp.add_pipe("glr", config={"threshold": 0.1})
doc = nlp("She chased the mice. Owls hunt mice in fields.")
print([(t.lemma_, t.tag_, t.pos_, t.dep_, t.head.text) for t in doc[:2]])
print(doc[2:4]._.glr_tree)
print([(r.type, r.head.text, round(r.weight, 1)) for r in doc[9]._.glr_relations])
