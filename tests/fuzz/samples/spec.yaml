name: sample
types:
  arg: [subj, obj, xcomp, passive]
  mod: [det, ncmod, conj]
groups:
  Noun: NN NNS PRP
  Verb: VB VBD VBP
classes:
  seeing: {words: saw watched, tags: Verb}
  in: {words: in}
registers:
  waiting: VP
heads:
  S|ROOT: first VP S
  VP: first Verb VP
  NP: [last ... NP ... ^CC ... NP ..., last Noun, every NP]
rules:
  - rule: S -> ... NP ... ^VP ...
    relations: [subj 2.waiting 1, subj ^ 1]
    only: first
  - {rule: VP -> Verb ..., carry: {waiting: 1}}
  - rule: VP -> Verb(+seeing) NP ...
    relations: [obj 1 2(-in) initial=subj, passive 1]
    stop: waiting
  - rule: _ -> ... PP(+in) ...
    headed_by: "!CC|DT"
    relations: ncmod ^ 1 subtype=@1
  - {rule: NP -> 'DT' ... Noun, head: 2, relations: det 2 1}
  - {rule: S -> ... '.', skip: 1}
