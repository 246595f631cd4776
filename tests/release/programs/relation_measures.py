import glr
from glr.evaluation.relations import Analysis, relation_measures

words, tags = ["Owls", "hunt"], ["NNS", "VBP"]
root = glr.Relation("root", 0, 2, 1.0)
gold = Analysis(words, tags, [glr.Relation("nsubj", 2, 1, 1.0), root])
test = Analysis(
    tokens=words,
    tags=tags,
    relations=[glr.Relation("obj", 2, 1, 0.75), glr.Relation("nsubj", 2, 1, 0.25), root],
)
print(relation_measures([gold], [test]))
