import glr
from glr.specialisation.specialiser import Criterion, specialise

parser = glr.load("fixtures/flat-v1.glr", "inui")
sentence = [("Owls", "NNS"), ("hunt", "VBP"), ("mice", "NNS"), (".", ".")]
gold = [parser.parse(sentence)] * 3
assert gold[0].count() == 1
model = specialise(parser.model, gold, Criterion(min_frequency=2), sdop=False)
forest = glr.Parser(model, "inui").parse(sentence)
print(forest.status.grammar, forest.best(), f"{forest.log_total:.6f}")
