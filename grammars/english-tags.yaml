# A unification grammar of English over Penn Treebank tags, with RASP-style relations.
# The notation, and what the grammar covers, are in docs/metagrammar.md.
#
# Penn tags do not tell `be` from other verbs, or `that` from other prepositions. So the rules give
# such pairs one tree, and the relation templates tell them apart by word class.
# A comma belongs to the phrase on its right, so that no two rules compete for it.

features:
  num: [sg, pl]                      # pl is any agreement but the third person singular
  vform: [fin, base, to, ing, en]
  mood: [decl, imp, ask]
  takes: [np, pp, vp, clause, none]  # a preposition's complement
  wh: [noun, adverb, pp]
  gap: [+, -]                        # an object is missing
  kind: [noun, pro, det]             # det is a determiner or quantifier with no noun
  coord: [+, -]
  heavy: [+, -]                      # something follows the head
  open: [+, -]                       # a modifier may follow
  adverb: [+, -]                     # an adverb comes first

sets:
  agreement: [num]
  verbal: [agreement, vform]
  shape: [coord, heavy]

categories:
  N: [agreement]
  N1: [agreement, coord]
  NP: [agreement, shape, kind, open]
  V: [verbal]
  VP: [verbal, gap=-, shape, open, adverb]
  VPs: [verbal, gap=-]
  S: [mood, gap=-, coord]
  Ss: [mood]
  Inv: [gap=-]
  AP: [shape, adverb]
  PP: [takes, coord]
  WhAdv: [wh]
  WhS: [wh, agreement]

propagate: [verbal, shape, mood, gap, kind, takes]

aliases:
  Finite: VP[vform=fin]
  Bare: VP[vform=base]
  Infinitive: VP[vform=to]
  Participial: VP[vform=ing|en]
  Nonfinite: VP[vform=to|ing|en]
  Statement: S[mood=decl]
  Host: NP[coord=-, kind=noun, open=+]
  Base: Host[heavy=-]
  Extended: Host[heavy=+]
  Pronoun: NP[kind=pro, coord=-, heavy=-, open=+]
  Quantifier: NP[kind=det, coord=-, heavy=-, open=+]
  # What follows a clause in a noun phrase belongs to that clause.
  Clausal: Extended[open=-]
  # The two kinds of verb phrase that a verb and its complements make.
  Open: VP[open=+, coord=-, heavy=+, adverb=-]
  Closed: VP[open=-, coord=-, heavy=+, adverb=-]

roots: [Text, Marks]

tags:
  NN NNP: N[num=sg]
  NNS NNPS: N[num=pl]
  FW ADD GW XX: N
  PRP EX: Pro
  DT PRP$: Det
  CD: Num
  JJ JJR JJS: A
  RB RBR RBS: Adv
  VBZ: V[vform=fin, num=sg]
  VBP: V[vform=fin, num=pl]
  VBD: V[vform=fin]
  VB: V[vform=base]
  VBG: V[vform=ing]
  VBN: V[vform=en]
  MD: Modal
  IN: P
  RP: Prt
  CC: Conj
  UH: Intj
  ",": Comma
  "\" `` '' '": Quote
  ". : NFP SYM": Break
  NN NNS NNP JJ CD RB IN VB AFX: Stem

types:
  dependent: [ta, arg_mod, det, aux, conj]
  arg_mod: [mod, arg]
  mod: [ncmod, xmod, cmod, pmod]
  arg: [subj_dobj, comp]
  subj_dobj: [subj, dobj]
  subj: [ncsubj, xsubj, csubj]
  comp: [obj, pcomp, clausal]
  obj: [dobj, obj2, iobj]
  clausal: [xcomp, ccomp]
  passive: []

classes:
  be: {words: "be am is are was were been being 'm 's 're ’m ’s ’re"}
  passive: {words: "be am is are was were been being 'm 's 're ’m ’s ’re get gets got getting"}
  aux:
    words: >-
      be am is are was were been being 'm 's 're ’m ’s ’re
      have has had having 've 'd ’ve ’d do does did
  that: {words: that whether}
  of: {words: of}
  argument: {words: to of for with from into onto about}

registers:
  # Verbs that wait for a subject.
  active passive controlled: VP|VPs
  # Verbs and prepositions that wait for an object.
  gapped: VP|VPs|S|Inv|WhS
  # The verbs of a relative clause whose subject is the noun.
  relative relative_passive: WhS

rules:
  # Text

  - name: Text/unit
    rule: Text -> (Opening) ^S|Fragment (Marks)
  - name: Text/units
    rule: Text -> (Opening) ^S|Fragment Marks Rest
    relations: ta 2 4
  - name: Rest/unit
    rule: Rest -> ^S|Fragment (Marks)
  - name: Rest/units
    rule: Rest -> ^S|Fragment Marks Rest
    relations: ta 1 3
  - name: Opening/marks
    rule: Opening -> ^Quote|Break|Comma|'-LRB-'|'LS'|'HYPH' (Opening)
  - name: Opening/list
    rule: Opening -> ^'LS' '-RRB-' (Opening)
  - name: Opening/conj
    rule: Opening -> ^Conj (Comma)
  - name: Marks/break
    rule: Marks -> ^Break (Marks)
  - name: Marks/closing
    rule: Marks -> ^Quote|'-RRB-' (Marks)
  - name: Marks/conj
    rule: Marks -> ^Break Conj
    marked: true
  - name: Marks/bracket
    rule: Marks -> ^'-LRB-'
    marked: true
  - name: Marks/comma
    rule: Marks -> ^Comma (Marks)
    marked: true
  - name: Aside/brackets
    rule: Aside -> '-LRB-' ^S|Fragment (Break) '-RRB-'

  # Fragments

  - name: Fragment/phrase
    rule: Fragment -> ^NP|Intjs
    marked: true
  - name: Fragment/other
    rule: Fragment -> ^PP|AP|AdvP|Nonfinite|Finite|WhNP|WhAdv|WhS[wh=adverb]
    marked: true
  - name: Fragment/interjection
    rule: Fragment -> Intjs ^NP|AP|AdvP|PP
    marked: true
    relations: ta 2 1
  - name: Fragment/followed
    rule: Fragment -> ^NP|AP Intjs|Adv
    marked: true
    relations: ta 1 2
  - name: Fragment/why_not
    rule: Fragment -> ^WhAdv|WhNP AdvP|PP
    marked: true
    relations: ncmod 1 2
  - name: Intjs/row
    rule: Intjs -> ^Intj (Intjs)

  # Clauses

  - name: S/np_vp
    rule: S[mood=decl, coord=-, gap=?g] -> NP[num=?n] ^Finite[num=?n, gap=?g]
    relations: &subject ncsubj 2.active 1; ncsubj 2.controlled 1; ncsubj 2.passive 1 initial=obj
  - name: S/np_comma_vp
    rule: S[mood=decl, coord=-] -> NP[num=?n, heavy=+] Comma ^Finite[num=?n]
    relations: ncsubj 3.active 1; ncsubj 3.controlled 1; ncsubj 3.passive 1 initial=obj
  - name: S/clausal_subject
    rule: S[mood=decl, coord=-] -> VP[vform=ing|to]|WhS ^Finite[num=sg]
    marked: true
    relations: csubj 2 1 if 1[wh=noun|adverb|pp]; xsubj 2 1 if 1[vform=ing|to]
  - name: S/imperative
    rule: S[mood=imp, coord=-] -> ^Bare[adverb=-]
  - name: S/do_not
    rule: S[mood=imp, coord=-] -> V[vform=fin, num=pl] ^Bare[adverb=+]
    relations: aux 2 1
  - name: S/fronted
    rule: S[coord=-] -> PP|AdvP (Comma) ^S[gap=-]
    relations: >-
      cmod 3 1 if 1[takes=clause]; xmod 3 1 if 1[takes=vp]; ncmod 3 1 unless 1[takes=clause|vp]
  - name: S/fronted_clause
    rule: S[coord=-] -> Nonfinite|WhS[wh=adverb] Comma ^S[gap=-]
    relations: cmod 3 1 if 1[wh=adverb]; xmod 3 1 unless 1[wh=adverb]
  - name: S/fronted_when
    rule: S[coord=-] -> WhS[wh=adverb] ^Statement[gap=-]
    marked: true
    relations: cmod 2 1
  - name: S/interjection
    rule: S[coord=-] -> Intj (Comma) ^S[gap=-]
    relations: ta 3 1
  - name: S/vocative
    rule: S[coord=-] -> NP[coord=-]|AP Comma ^S[gap=-]
    marked: true
    relations: ta 3 1 subtype=comma
  - name: S/topic
    rule: S[coord=-] -> Base ^Statement[gap=-, coord=-]
    marked: true
    relations: ncmod 2 1
  - name: S/locative
    rule: S[mood=decl, coord=-] -> AdvP|PP[takes=np] ^V[vform=fin, num=?n] NP[num=?n]
    marked: true
    relations: ncsubj 2 3; xcomp 2 1
  - name: S/reported
    rule: S[mood=decl, coord=+] -> S|Fragment Comma (Quote) ^Reporting
    relations: ccomp 4 1
  - name: Reporting/np_v
    rule: Reporting -> NP[num=?n] ^V[vform=fin, num=?n] (AdvP|PP)
    relations: ncsubj 2 1; ncmod 2 3
  - name: Reporting/v_np
    rule: Reporting -> ^V[vform=fin, num=?n] NP[num=?n, kind=noun]
    relations: ncsubj 1 2
  - name: S/tag_question
    rule: S[mood=ask, coord=+] -> ^Statement[gap=-] Comma V[vform=fin]|Modal (Adv) Pro
    relations: ta 1 3 subtype=comma; ncsubj 3 5; ncmod 3 4
  - name: S/splice
    rule: S[coord=+] -> ^S[coord=-, gap=-] Comma (Quote) S
    marked: true
    relations: ta 1 4 subtype=comma

  # Questions

  - name: S/yes_no
    rule: S[mood=ask, coord=-] -> ^Inv[gap=-]
  - name: S/wh_subject
    rule: S[mood=ask, coord=-] -> WhNP ^Finite[gap=-]
    relations: *subject
  - name: S/wh_object
    rule: S[mood=ask, coord=-, gap=-] -> WhNP ^Inv[gap=+]
    relations: dobj 2.gapped 1
    stop: gapped
  - name: S/wh_adverb
    rule: S[mood=ask, coord=-] -> WhAdv ^Inv[gap=-]
    relations: ncmod 2 1
  - name: S/wh_copula
    rule: S[mood=ask, coord=-] -> WhAdv ^V[vform=fin, num=?n] NP[num=?n]
    relations: ncsubj 2 3; xcomp 2 1
  - name: Inv/do
    rule: Inv -> V[vform=fin, num=?n]|Modal (Adv) NP[num=?n] ^VP[vform=base|ing]
    relations: >-
      aux 4 1; ncmod 4 2;
      ncsubj 4.active 3; ncsubj 4.controlled 3; ncsubj 4.passive 3 initial=obj
  - name: Inv/participle
    rule: Inv -> V[vform=fin, num=?n] (Adv) NP[num=?n] ^VP[vform=en]
    relations: >-
      aux 4 1; ncmod 4 2; ncsubj 4.controlled 3; ncsubj 4.passive 3 initial=obj;
      ncsubj 4.active 3 if 1(-be); ncsubj 4.active 3 initial=obj if 1(+be);
      passive 4.active if 1(+be)
  - name: Inv/copula
    rule: Inv -> ^V[vform=fin, num=?n] (Adv) NP[num=?n, kind=noun|pro] NP|AP|PP|AdvP
    relations: &copula ncsubj 1 3; ncmod 1 2; xcomp 1 4
  - name: Inv/is_that
    rule: Inv -> ^V[vform=fin] (Adv) Quantifier NP|AP|PP|AdvP
    marked: true
    relations: *copula
  - name: Inv/stranded
    rule: Inv[gap=+] -> ^V[vform=fin, num=?n] NP[num=?n] (AP) P
    relations: ncsubj 1 2; xcomp 1 3; iobj 1 4
    carry: {gapped: 4}
  - name: Inv/elliptical
    rule: Inv -> ^V[vform=fin]|Modal (Adv) Pro
    marked: true
    relations: ncsubj 1 3; ncmod 1 2

  # Relative clauses and embedded questions

  - name: WhNP/word
    rule: WhNP -> ^'WP'|'WDT'
  - name: WhNP/det
    rule: WhNP -> 'WP'|'WDT'|'WP$' ^N1
    relations: det 2 1
  - name: WhNP/how_many
    rule: WhNP -> 'WRB' ^A (N1)
    head: 3
    relations: ncmod 2 1; ncmod 3 2
  - name: WhAdv/word
    rule: WhAdv[wh=adverb] -> ^'WRB'
  - name: WhAdv/how
    rule: WhAdv[wh=adverb] -> 'WRB' ^A|Adv
    relations: ncmod 2 1
  - name: WhAdv/pied_piping
    rule: WhAdv[wh=pp] -> ^P WhNP
    relations: dobj 1 2
  - name: WhS/subject
    rule: WhS[wh=noun] -> WhNP ^Finite
    carry: {relative: 2.active 2.controlled, relative_passive: 2.passive}
  - name: WhS/object
    rule: WhS[wh=noun, num=_] -> WhNP ^Statement[gap=+]|Infinitive[gap=+]
  - name: WhS/adverb
    rule: WhS[wh, num=_] -> WhAdv[wh] ^Statement|Infinitive
    relations: ncmod 2 1
  - name: WhS/reduced
    rule: WhS[wh=adverb] -> ^WhAdv[wh=adverb] Participial
    marked: true
    relations: xcomp 1 2
  - name: NP/relative
    rule: Clausal -> ^NP[num, coord=-, open=+] (Comma) WhS[num]
    relations: >-
      cmod 1 3 subtype=@3; dobj 3.gapped 1;
      ncsubj 3.relative 1; ncsubj 3.relative_passive 1 initial=obj
  - name: NP/bare_relative
    rule: Clausal -> ^Host Statement[gap=+, coord=-]
    relations: cmod 1 2; dobj 2.gapped 1
  - name: NP/all_relative
    rule: Clausal -> ^Quantifier Pro Finite[gap=+]
    marked: true
    relations: cmod 1 3; ncsubj 3.active 2; dobj 3.gapped 1
  - name: NP/that_relative
    rule: Clausal -> ^Host P Statement[gap=+]
    marked: true
    relations: cmod 1 3 subtype=@2; dobj 3.gapped 1

  # Verb phrases

  - name: VP/v
    rule: Open[heavy=-] -> ^V (Prt)
    relations: ncmod 1 2 subtype=prt
    carry: &verb {active: 1}
  - name: VP/v_np
    rule: Open -> ^V (Prt) NP
    relations: ncmod 1 2 subtype=prt; dobj 1 3 if 1(-be); xcomp 1 3 if 1(+be)
    carry: *verb
  - name: VP/v_np_prt
    rule: Open -> ^V NP Prt
    relations: dobj 1 2; ncmod 1 3 subtype=prt
    carry: *verb
  - name: VP/v_pro_np
    rule: Open -> ^V NP[kind=pro] NP
    relations: dobj 1 2; obj2 1 3
    carry: *verb
  - name: VP/v_np_np
    rule: Open -> ^V Base NP
    marked: true
    relations: dobj 1 2; obj2 1 3
    carry: *verb
  - name: VP/v_adv_np
    rule: Open -> ^V AdvP NP[kind=noun|pro]
    relations: ncmod 1 2; dobj 1 3 if 1(-be); xcomp 1 3 if 1(+be)
    carry: *verb
  - name: VP/heavy_np
    rule: Open -> ^V PP[takes=np] NP[heavy=+]
    marked: true
    relations: iobj 1 2; dobj 1 3
    carry: *verb
  - name: VP/v_ap
    rule: Open -> ^V (Prt) AP
    relations: ncmod 1 2 subtype=prt; xcomp 1 3
    carry: *verb
  - name: VP/v_np_ap
    rule: Open -> ^V NP AP
    marked: true
    relations: dobj 1 2; xcomp 1 3
    carry: *verb
  - name: VP/v_gap
    rule: Open[gap=+] -> ^V (Prt)
    relations: ncmod 1 2 subtype=prt
    carry: {active: 1, gapped: 1}
  - name: VP/v_pro_gap
    rule: Open[gap=+] -> ^V NP[kind=pro]|AP
    marked: true
    relations: obj2 1 2 if 2[kind=pro]; xcomp 1 2 unless 2[kind=pro]
    carry: {active: 1, gapped: 1}
  - name: VP/stranded
    rule: Open[gap=+] -> ^VP[open=+, gap=-] P
    relations: iobj 1 2
    carry: {gapped: 2}
  - name: VP/modal
    rule: Closed[vform=fin] -> Modal ^Bare
    relations: aux 2 1
  - name: VP/modal_alone
    rule: Closed[vform=fin] -> ^Modal (Adv)
    marked: true
    relations: ncmod 1 2
    carry: *verb
  - name: VP/ought
    rule: Closed[vform=fin] -> ^Modal Infinitive
    marked: true
    relations: xcomp 1 2 subtype=to
    carry: {active: 1, controlled: 2.active 2.controlled, passive: 2.passive}
  - name: VP/to
    rule: Closed[vform=to] -> 'TO' ^Bare
  - name: VP/v_vp
    rule: Closed[gap=?g] -> ^V VP[vform=base|ing, gap=?g]
    head: 2 if 1(+aux)
    relations: aux 2 1 if 1(+aux); xcomp 1 2 if 1(-aux)
    carry:
      active: 1 if 1(-aux)
      controlled: 2.active 2.controlled if 1(-aux)
      passive: 2.passive
      gapped: 2.gapped
  - name: VP/v_participle
    rule: Closed[gap=?g] -> ^V VP[vform=en, gap=?g]
    head: 2
    relations: aux 2 1; passive 2.active if 1(+passive)
    carry: {passive: 2.active if 1(+passive)}
  - name: VP/v_infinitive
    rule: Closed[gap=?g] -> ^V (Prt) Infinitive[gap=?g]
    relations: ncmod 1 2 subtype=prt; xcomp 1 3 subtype=to
    carry: {active: 1, controlled: 3.active 3.controlled, passive: 3.passive, gapped: 3.gapped}
  - name: VP/v_np_infinitive
    rule: Closed[gap=?g] -> ^V NP Infinitive[gap=?g]
    relations: &control >-
      dobj 1 2; xcomp 1 3 subtype=to if 3[vform=to]; xcomp 1 3 unless 3[vform=to];
      ncsubj 3.active 2; ncsubj 3.controlled 2; ncsubj 3.passive 2 initial=obj
    carry: {active: 1, gapped: 3.gapped}
  - name: VP/v_np_bare
    rule: Closed[gap=?g] -> ^V NP VP[vform=base|ing, gap=?g]
    marked: true
    relations: *control
    carry: {active: 1, gapped: 3.gapped}
  - name: VP/v_pro_participle
    rule: Closed -> ^V NP[kind=pro] VP[vform=en]
    marked: true
    relations: dobj 1 2; xcomp 1 3; ncsubj 3.active 2 initial=obj; passive 3.active
    carry: *verb
  - name: VP/v_s
    rule: Closed[gap=?g] -> ^V (NP[kind=pro]) Statement[gap=?g]
    relations: dobj 1 2; ccomp 1 3
    carry: {active: 1, gapped: 3.gapped}
  - name: VP/v_wh
    rule: Closed -> ^V (Prt) (NP[kind=pro]) WhS[wh=noun|pp]
    relations: ncmod 1 2 subtype=prt; dobj 1 3; ccomp 1 4 subtype=@4
    carry: *verb
  - name: VP/sluice
    rule: Closed -> ^V WhAdv[wh=adverb]|WhNP
    marked: true
    relations: ccomp 1 2
    carry: *verb
  - name: VP/v_quotation
    rule: Closed -> ^V (NP|PP) (Comma) Quote S|Intjs
    marked: true
    relations: dobj 1 2 if 2[kind=noun|pro|det]; iobj 1 2 unless 2[kind=noun|pro|det]; ccomp 1 5
    carry: *verb
  - name: VP/adv_vp
    rule: VP[open=-, adverb=+, coord=-] -> Adv ^VP[coord=-]
    relations: ncmod 2 1
  - name: VP/vp_pp
    rule: Open -> ^VP[open=+] (Comma) PP
    relations:
      - iobj 1 3 if 3[takes=np] 3(+argument)
      - ncmod 1 3 if 3[takes=np] 3(-argument)
      - pmod 1 3 if 3[takes=pp]
      - xmod 1 3 if 3[takes=vp]
      - ccomp 1 3 subtype=@3 if 3[takes=clause] 3(+that)
      - cmod 1 3 if 3[takes=clause] 3(-that)
      - ncmod 1 3 if 3[takes=none]
  - name: VP/vp_adv
    rule: Open -> ^VP[open=+] (Comma) AdvP
    relations: ncmod 1 3
  - name: VP/vp_when
    rule: Open -> ^VP[open=+] (Comma) WhS[wh=adverb]
    relations: cmod 1 3 subtype=@3
  - name: VP/vp_comma_vp
    rule: Open -> ^VP[open=+] Comma Nonfinite|AP
    relations: xmod 1 3
  - name: VP/vp_vp
    rule: Closed -> ^VP[open=+, heavy=+] VP[vform=to|ing]
    marked: true
    relations: xmod 1 2 subtype=to if 2[vform=to]; xmod 1 2 if 2[vform=ing]
  - name: VP/vp_time
    rule: Open -> ^VP[open=+, heavy=+] 'DT' N
    marked: true
    relations: ncmod 1 3; det 3 2
  - name: VP/vp_vocative
    rule: Closed -> ^VP[open=+] Comma Base|Intjs|WhS[wh=noun]
    marked: true
    relations: ta 1 3 subtype=comma
  - name: VP/vp_please
    rule: Closed -> ^VP[open=+] Intj|Aside
    marked: true
    relations: ta 1 2

  # Noun phrases

  - name: N/hyphen
    rule: N -> Stem 'HYPH' ^N
    relations: ncmod 3 1
  - name: N1/n
    rule: N1[coord=-] -> ^N
  - name: N1/compound
    rule: N1 -> N ^N1[coord=-]
    relations: ncmod 2 1
  - name: N1/adjective
    rule: N1[coord=-] -> AP[heavy=-] ^N1
    relations: ncmod 2 1
  - name: N1/adjectives
    rule: N1 -> A Comma A ^N1[coord=-]
    relations: ncmod 4 1; ncmod 4 3
  - name: N1/number
    rule: N1 -> Number ^N1[coord=-]
    relations: ncmod 2 1 subtype=num
  - name: N1/participle
    rule: N1 -> V[vform=ing|en] ^N1[coord=-]
    marked: true
    relations: ncmod 2 1
  - name: N1/numbered
    rule: N1[coord=-] -> ^N Number
    relations: ncmod 1 2 subtype=num
  - name: N1/quoted
    rule: N1[coord=-] -> Quote ^N1 Quote
  - name: N1/symbol
    rule: N1 -> N 'SYM' ^N1[coord=-]
    marked: true
    relations: ncmod 3 1
  - name: Number/numerals
    rule: Number -> ^Num (Num)
    relations: ncmod 1 2 subtype=num
  - name: Number/money
    rule: Number -> ^'$' Num (Num)
    relations: ncmod 1 2 subtype=num; ncmod 1 3 subtype=num
  - name: Number/range
    rule: Number -> ^Num 'HYPH'|'SYM' Num
    relations: ncmod 1 3 subtype=num
  - name: NP/pronoun
    rule: Pronoun -> ^Pro
  - name: NP/bare
    rule: Base -> ^N1[coord=-]
  - name: NP/det
    rule: Base -> ('PDT') Det ^N1
    relations: det 3 1; det 3 2
  - name: NP/possessive
    rule: Base -> Base 'POS' ^N1
    relations: ncmod 3 1 subtype=poss
  - name: NP/possessor
    rule: Base[num=_] -> ^Base 'POS'
    marked: true
  - name: NP/number
    rule: Base -> (Det) ^Number
    relations: det 2 1
  - name: NP/demonstrative
    rule: Quantifier -> ('PDT') ^'DT'
    relations: det 2 1
  - name: NP/adjective
    rule: Base -> Det ^AP[heavy=-]|V[vform=ing|en]
    marked: true
    relations: det 2 1
  - name: NP/quantifier
    rule: Quantifier -> ^A
    marked: true
  - name: NP/floating
    rule: Pronoun[heavy=+, open=-] -> ^Pronoun 'DT'
    marked: true
    relations: det 1 2
  - name: NP/focus
    rule: Extended -> Adv ^Base
    marked: true
    relations: ncmod 2 1
  - name: NP/approximate
    rule: Extended -> (A|Adv) P ^Number (N1)
    marked: true
    head: 4
    relations: ncmod 2 1; ncmod 3 2; ncmod 4 3 subtype=num
  - name: NP/quoted
    rule: Base -> Quote ^NP[heavy=+] Quote
  - name: NP/np_pp
    rule: Extended -> ^Host PP[takes=np|vp]
    relations: >-
      iobj 1 2 if 2[takes=np] 2(+of); ncmod 1 2 if 2[takes=np] 2(-of); xmod 1 2 if 2[takes=vp]
  - name: NP/pronoun_pp
    rule: Extended -> ^Pronoun PP[takes=np]
    marked: true
    relations: ncmod 1 2
  - name: NP/partitive
    rule: Extended -> ^Quantifier PP[takes=np]
    relations: iobj 1 2 if 2(+of); ncmod 1 2 if 2(-of)
  - name: NP/np_clause
    rule: Extended -> ^Base PP[takes=clause|pp|none]
    marked: true
    relations: >-
      ccomp 1 2 subtype=@2 if 2[takes=clause]; pmod 1 2 if 2[takes=pp]; ncmod 1 2 if 2[takes=none]
  - name: NP/np_participle
    rule: Clausal -> ^Host (Comma) Participial
    relations: >-
      xmod 1 3; ncsubj 3.active 1 if 3[vform=ing];
      ncsubj 3.active 1 initial=obj if 3[vform=en]; passive 3.active if 3[vform=en]
  - name: NP/np_infinitive
    rule: Clausal -> ^Base Infinitive[gap=_]
    marked: true
    relations: xmod 1 2 subtype=to; dobj 2.gapped 1
  - name: NP/np_ap
    rule: Extended -> ^Base AP|Adv
    marked: true
    relations: ncmod 1 2
  - name: NP/np_comma_phrase
    rule: Extended -> ^Host Comma AP|PP[takes=np]|AdvP
    marked: true
    relations: ncmod 1 3
  - name: NP/apposition
    rule: Clausal -> ^Host Comma NP[kind=noun]
    marked: true
    relations: ta 1 3 subtype=comma
  - name: NP/aside
    rule: Extended -> ^Host Aside
    relations: ta 1 2 subtype=brack

  # Adjectives, adverbs and prepositions

  - name: A/hyphen
    rule: A -> Stem 'HYPH' ^A|V[vform=ing|en]|Prt|Adv|P
    relations: ncmod 3 1
  - name: AP/a
    rule: AP[coord=-, heavy=-, adverb=-] -> ^A
  - name: AP/adv_ap
    rule: AP[adverb=+] -> Adv ^AP[coord=-]
    relations: ncmod 2 1
  - name: AP/complement
    rule: AP[coord=-, heavy=+, adverb=-] -> ^A PP|Infinitive[gap=_]
    relations: >-
      iobj 1 2 if 2[takes=np|pp|vp]; ccomp 1 2 if 2[takes=clause];
      xcomp 1 2 subtype=to if 2[vform=to]; ncmod 1 2 if 2[takes=none]
  - name: AP/clause
    rule: AP[coord=-, heavy=+, adverb=-] -> ^A Statement|WhS
    marked: true
    relations: ccomp 1 2
  - name: AP/measure
    rule: AP[coord=-, heavy=+, adverb=+] -> Base ^A
    marked: true
    relations: ncmod 2 1
  - name: AdvP/adv
    rule: AdvP -> ^Adv
  - name: AdvP/degree
    rule: AdvP -> Adv|Base ^Adv
    marked: true
    relations: ncmod 2 1
  - name: P/to
    rule: P -> ^'TO'
    marked: true
  - name: PP/np
    rule: PP[takes=np, coord=-] -> ^P NP
    relations: dobj 1 2
  - name: PP/pp
    rule: PP[takes=pp, coord=-] -> ^P PP[takes=np|vp|clause, coord=-]
    relations: pcomp 1 2
  - name: PP/gerund
    rule: PP[takes=vp, coord=-] -> ^P VP[vform=ing]
    relations: xcomp 1 2
  - name: PP/vp
    rule: PP[takes=vp, coord=-] -> ^P (NP) VP[vform=to|en]
    marked: true
    relations: xcomp 1 3; ncsubj 3.active 2
  - name: PP/clause
    rule: PP[takes=clause, coord=-] -> ^P Statement
    head: 2 if 1(+that)
    relations: ccomp 1 2 if 1(-that)
  - name: PP/wh
    rule: PP[takes=np, coord=-] -> ^P WhS[wh=noun|adverb]
    marked: true
    relations: ccomp 1 2 subtype=@2
  - name: PP/adverb
    rule: PP[takes=none, coord=-] -> ^P Adv|AP[heavy=-]
    marked: true
    relations: xcomp 1 2
  - name: PP/adv_pp
    rule: PP -> Adv ^PP[coord=-]
    marked: true
    relations: ncmod 2 1

  # Coordination. The conjunction is the head, and NPs, VPs and Ss are all but the first conjunct.

  - name: NP/coord
    rule: NP[coord=+, heavy=+, kind=noun, open=-] -> (Conj) NP[coord=-] ^NPs
    relations: conj 3 2; ncmod 3 1
  - name: NPs/last
    rule: NPs -> (Comma) ^Conj NP
    relations: conj 2 3
  - name: NPs/more
    rule: NPs -> Comma NP[coord=-] ^NPs
    relations: conj 3 2
  - name: N1/coord
    rule: N1[coord=+] -> N ^Conj N1[coord=-]
    relations: conj 2 1; conj 2 3
  - name: VP/coord
    rule: VP[coord=+, open=-, adverb=?a] -> VP[verbal, gap, coord=-, adverb=?a] ^VPs
    relations: conj 2 1
    carry: {active: 1.active, passive: 1.passive, controlled: 1.controlled, gapped: 1.gapped}
  - name: VPs/last
    rule: VPs[verbal, gap] -> (Comma) ^Conj VP[verbal, gap]
    relations: conj 2 3
    carry: {active: 3.active, passive: 3.passive, controlled: 3.controlled, gapped: 3.gapped}
  - name: VPs/more
    rule: VPs -> Comma VP[verbal, gap, coord=-] ^VPs
    relations: conj 3 2
    carry: {active: 2.active, passive: 2.passive, controlled: 2.controlled, gapped: 2.gapped}
  - name: V/coord
    rule: Open[verbal] -> V[verbal] ^Conj V[verbal] NP
    marked: true
    relations: conj 2 1; conj 2 3; dobj 2 4
    carry: {active: 1 3}
  - name: S/coord
    rule: S[mood, coord=+] -> S[mood=decl|ask, coord=-] ^Ss
    relations: conj 2 1
  - name: S/coord_imperative
    rule: S[mood=imp, coord=+] -> S[mood=imp, coord=-] ^Ss[mood=decl|ask]
    relations: conj 2 1
  - name: Ss/last
    rule: Ss[mood] -> (Comma) ^Conj (Comma) S[mood]
    relations: conj 2 4
  - name: Ss/or_not
    rule: Ss -> ^Conj Adv
    marked: true
    relations: conj 1 2
  - name: Ss/more
    rule: Ss -> Comma Statement[coord=-] ^Ss
    relations: conj 3 2
  - name: AP/coord
    rule: AP[coord=+, heavy, adverb=-] -> AP[coord=-] (Comma) ^Conj AP[heavy]
    relations: conj 3 1; conj 3 4
  - name: AP/list
    rule: AP[coord=+, heavy, adverb=-] -> AP[coord=-] Comma ^AP[coord=+]
    relations: conj 3 1
  - name: PP/coord
    rule: PP[coord=+, takes] -> PP[coord=-, takes] (Comma) ^Conj PP
    relations: conj 3 1; conj 3 4
  - name: Conj/compound
    rule: Conj -> ^'CC' 'CC' ('CC')
    marked: true
  - name: AdvP/coord
    rule: AdvP -> Adv ^Conj Adv
    relations: conj 2 1; conj 2 3
