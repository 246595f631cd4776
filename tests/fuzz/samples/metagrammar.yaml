# Uses every key of the metagrammar.
features:
  num: [sg, pl]
  vform: [fin, base, to]
  gap: [+, "-"]
sets:
  verbal: [num, vform]
categories: {N: num, NP: num, V: verbal, VP: verbal gap=-}
propagate: verbal
aliases:
  Finite: VP[vform=fin]
roots: [S, "NP[num=sg]", NP]
tags:
  NN NNP: N[num=sg]
  NNS: N[num=pl]
  VBZ: V[vform=fin, num=sg]
  VBP: V[vform=fin, num=pl]
  VB: V[vform=base]
lexicon:
  often: Adv
types:
  arg: [subj, xsubj, obj, xcomp]
  mod: [det, ncmod]
classes:
  trying: {words: try tries, tags: VBZ VBP}
registers:
  waiting: VP
rules:
  - name: S/np_vp
    rule: S -> NP[num=?n] (Adv) ^Finite[num=?n]
    relations: subj 3 1; xsubj 3.waiting 1; ncmod 3 2 subtype=@2
  - rule: NP -> ('DT') ^N
    relations: det 2 1
  - rule: NP -> N ^N
    marked: true
    relations: ncmod 2 1 initial=obj
  - rule: VP -> ^V (NP|VP[vform=to])
    relations: xcomp 1 2 if 2[vform=to]; obj 1 2 unless 2[vform=to]
    carry: {waiting: 2 if 1(+trying)}
  - VP -> ^V NP NP
  - rule: VP[vform=to] -> 'TO' ^VP[vform=base]
    stop: waiting
