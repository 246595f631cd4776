# Grammatical relations for english.yaml. A relation is written `type head dependent`, and the
# numbers count the rule's daughters.
name: english

types:
  dependent: [arg, mod, det, aux, conj]
  arg: [ncsubj, dobj, iobj, xcomp, ccomp]
  mod: [ncmod, cmod]

registers:
  # The verb or preposition whose object stands further left.
  stranded: Gap|RelC
  # The verb of a relative clause that has no subject of its own.
  subjectless: RelC

rules:
  - {rule: ROOT -> S|Q ..., head: 1}
  - {rule: S -> NP VP, head: 2, relations: ncsubj 2 1}
  - {rule: _ -> _ Conj _, head: 2, relations: [conj 2 1, conj 2 3]}

  # Questions
  - {rule: Q -> Aux NP VP, head: 3, relations: [aux 3 1, ncsubj 3 2]}
  - {rule: Q -> Cop NP Pred, head: 1, relations: [ncsubj 1 2, xcomp 1 3]}
  - {rule: Q -> Wh VP, head: 2, relations: ncsubj 2 1}
  - {rule: Q -> Wh Aux NP Gap, head: 4, relations: [dobj 4.stranded 1, aux 4 2, ncsubj 4 3]}
  - {rule: Q -> WhAdv Aux NP VP, head: 4, relations: [ncmod 4 1, aux 4 2, ncsubj 4 3]}

  # Noun phrases
  - {rule: NP -> Det Nom, head: 2, relations: det 2 1}
  - {rule: Nom -> Adj Nom, head: 2, relations: ncmod 2 1}
  - {rule: NP|VP -> _ PP, head: 1, relations: ncmod 1 2}
  - {rule: PP -> P NP, head: 1, relations: dobj 1 2}

  # Relative clauses. Only one of the two registers is filled, and that gives the noun its role.
  - rule: RelC -> Rel VP
    head: 2
    carry: {subjectless: 2}
  - rule: RelC -> Rel NP Gap
    head: 3
    relations: ncsubj 3 2
  - rule: NP -> NP RelC
    head: 1
    relations: [cmod 1 2 subtype=@2, ncsubj 2.subjectless 1, dobj 2.stranded 1]
  - rule: Gap -> V
    carry: {stranded: 1}
  - rule: Gap -> V P
    head: 1
    relations: iobj 1 2
    carry: {stranded: 2}

  # Verb phrases
  - {rule: VP -> V NP, head: 1, relations: dobj 1 2}
  - {rule: VP -> Cop Pred, head: 1, relations: xcomp 1 2}
  - {rule: VP -> Aux VP, head: 2, relations: aux 2 1}
  - {rule: VP -> VP Adv, head: 1, relations: ncmod 1 2}
  - {rule: VP -> V Comp S, head: 1, relations: ccomp 1 3 subtype=@2}
