# RASP's grammatical relations, for Penn-style trees without function tags or traces.
name: rasp

# Each type, with those that it subsumes.
types:
  dependent: [ta, arg_mod, det, aux, conj]
  arg_mod: [mod, arg]
  mod: [ncmod, xmod, cmod, pmod]
  arg: [subj_dobj, subj, comp]
  subj_dobj: [subj, dobj]
  subj: [ncsubj, xsubj, csubj]
  comp: [obj, pcomp, clausal]
  obj: [dobj, obj2, iobj]
  clausal: [xcomp, ccomp]
  passive: []

groups:
  Punct: ', . : " `` '''' -LRB- -RRB- HYPH NFP'
  Quote: '" `` '''''
  Conj: CC CONJP
  Verb: VB VBD VBG VBN VBP VBZ
  Noun: NN NNS NNP NNPS NML NX
  Adj: JJ JJR JJS ADJP
  Adv: RB RBR RBS ADVP
  Det: DT PDT PRP$ WDT WP$ WP
  Prep: IN TO
  Aside: INTJ UH LST LS EDITED REF CIT
  Nominal: NP NML NX WHNP NAC
  Verbal: VP SQ SINV
  Main: SQ SINV SBARQ
  Clause: S Main
  Attribute: Adj VBN VBG CD QP
  # What takes a verb's complements. In "cut and paste it", the conjunction does.
  Pred: Verb MD SYM Conj

classes:
  auxiliary:
    tags: Verb
    words: >
      be am is are was were been being 's 're 'm ’s ’re ’m s re m ai have has had having 've 'd ’ve
      ’d ve d do does did get gets got gotten getting
  be: {tags: Verb, words: be am is are was were been being 's 're 'm ’s ’re ’m s re m ai}
  have: {tags: Verb, words: have has had having 've 'd ’ve ’d ve d}
  participle: {tags: VBN}
  never_passive: {tags: VBN, words: been got become gone come}
  nonfinite: {tags: TO VBG VBN}
  to: {tags: TO}
  # Verbs whose lack of an object is no sign of a gap.
  intransitive:
    tags: Verb
    words: >
      go goes went gone going come comes came coming live lives lived living look looks looked
      looking talk talks talked talking work works worked working rely relies relied relying depend
      depends depended listen listens listened listening wait waits waited waiting sit sits sat
      sitting belong belongs belonged refer refers referred referring deal deals dealt dealing care
      cares cared arrive arrives arrived die dies died sleep sleeps slept happen happens happened
  promise: {tags: Verb, words: promise promises promised promising}
  eager:
    tags: JJ
    words: >
      able unable likely unlikely eager keen willing unwilling reluctant ready happy glad afraid
      sure certain free anxious sorry proud bound due quick slow
  time:
    tags: NN NNS NNP
    words: >
      today yesterday tomorrow tonight time times day days night week weeks month months year years
      morning afternoon evening moment monday tuesday wednesday thursday friday saturday sunday
  manner: {tags: NN NNS, words: way ways reason reasons place}
  # Prepositions that are taken for arguments: after a noun, after an object, and after a verb.
  of: {tags: Prep, words: of}
  goal: {tags: Prep, words: of to into onto from}
  selected: {tags: Prep, words: of to into onto from for with on upon about at}
  subordinator: {tags: IN WRB}
  complementizer: {tags: IN WRB, words: that whether how why}
  wh: {tags: WDT WP WP$ WRB}
  relative: {tags: WDT WP, words: that which who whom}
  bracket: {tags: -LRB-}
  dash: {words: "- -- --- – —"}

registers:
  # Predicates that still need a subject. A participle's voice is not yet known.
  active passive participle: Verbal|S|SBAR|ADJP
  # Words that lack an object: below their clause's subject, and above it.
  gap missing: Verbal|S|SBAR|PP
  # The head again. A clause is open if it has no subject. A PP goes by its complement.
  open closed plain nested: S|PP

heads:
  VP:
    - last ... VP|Verb ... ^Conj ... VP|Verb ...
  Verbal:
    - first ... MD|TO ... ^VP ...
    - first ... Verb(+auxiliary) ... ^VP ...
    - first Verb VP MD TO
  S:
    - first VP
  Clause:
    - last ... Clause|SBAR|FRAG|UCP ... ^Conj ... Clause|SBAR|FRAG|UCP ...
  SBARQ:
    - last SQ
  S|Main:
    - first Clause FRAG|UCP ADJP
    - last ... NP ... ^NP|PP|ADVP ...
    - first NP SBAR WHNP|WHADVP
  SBAR:
    - last ... SBAR ... ^Conj ... SBAR ...
    - last IN|WHADVP(-complementizer)
    - first Clause|FRAG|UCP SBAR
  PP|WHPP:
    - last ... PP|Prep ... ^Conj ... PP|Prep ...
    - last Prep
    - first VBG|VBN|RP|SYM PP
  Nominal:
    - last ... Noun|NP|WHNP|PRP ... ^Conj ... Noun|NP|WHNP|PRP ...
    - last ... CD ... ^Conj CD
    - first ^NP ... Punct Noun
    - last Noun
    - first NP|WHNP PRP|EX $
    - last CD|QP FW Adj VBG|VBN Det Adv
  ADJP|ADVP|WHADJP|WHADVP|QP|UCP|FRAG|PRT|RRC|INTJ:
    - last ... !Punct|Conj|Aside ... ^Conj ... !Punct ...
  ADJP|WHADJP:
    - last JJ|JJR|JJS|VBN|VBG
    - first ADJP
    - last Noun|CD|FW Adv
  ADVP|WHADVP:
    - first WRB
    - last RB|RBR|RBS
    - first ADVP|WHADVP RP|IN Adj
  QP:
    - first $
    - last CD Noun Adj|Det
  CONJP:
    - first CC
    - last IN
  _:
    - first !Punct|Conj|Aside|SYM|PRN !Punct

rules:
  # ---- Coordination. The conjunction is the head, and each conjunct looks for the subject.
  - rule: Verbal -> ... Verb ...
    headed_by: Conj
    relations: conj ^ 1
    # A word goes to the first of these that it fits.
    carry: &verb {participle: 1(+participle-never_passive), active: 1}
  - rule: VP -> ... VP ...
    headed_by: Conj
    relations: conj ^ 1
    carry: &all
      {active: 1.active, passive: 1.passive, participle: 1.participle, gap: 1.gap,
       missing: 1.missing}
    stop: gap
  - rule: Clause -> ... Clause|FRAG|UCP ...
    headed_by: Conj
    relations: conj ^ 1
    carry: *all
  - rule: Clause -> ... SBAR ^Conj ...
    relations: conj ^ 1
  - rule: Clause -> ... ^Conj SBAR ...
    relations: conj ^ 2
  - rule: SBAR -> ... SBAR ...
    headed_by: Conj
    relations: conj ^ 1
    carry: *all
  - rule: PP|WHPP -> ... PP|Prep ...
    headed_by: Conj
    relations: conj ^ 1
  - rule: Nominal -> ... Noun Noun ...
    headed_by: Conj
    relations: ncmod 2 1
  - rule: Nominal -> ... Attribute ... Noun ...
    headed_by: Conj
    relations: ncmod 2 1
  - rule: Nominal -> ... ^Conj ... Det ... Noun ...
    relations: det 3 2
  - rule: Nominal -> ... Noun|NP|WHNP|PRP|CD ...
    headed_by: Conj
    relations: conj ^ 1
  - rule: Nominal -> ... Attribute Conj Attribute ... ^ ...
    relations: [ncmod 4 2, conj 2 1, conj 2 3]
  - rule: ADJP -> ... RB|RBR|RBS JJ|VBN ...
    headed_by: Conj
    relations: ncmod 2 1
  - rule: ADJP|WHADJP -> ... Adj|VBN|VBG|Noun|CD ...
    headed_by: Conj
    relations: conj ^ 1
  - rule: ADVP|WHADVP|QP|UCP|FRAG|PRT|RRC|INTJ -> ... !Punct|Conj|PRN ...
    headed_by: Conj
    relations: conj ^ 1
  - rule: _ -> ... !Punct|Conj ... CC ... ^Conj ...
    skip: 2

  # ---- Subjects
  - rule: SQ|SINV -> ... Verb(+have) ... NP ... ^VP ...
    only: last
    relations: [ncsubj ^.active 2, ncsubj ^.participle 2, ncsubj ^.passive 2 initial=obj]
    carry: &clause {closed: ^, missing: ^.gap}
    stop: &filled active passive participle gap
  - rule: Clause -> ... NP ... ^VP ...
    only: last
    relations:
      - ncsubj ^.active 1
      - ncsubj ^.passive 1 initial=obj
      - ncsubj ^.participle 1 initial=obj
      - passive ^.participle
    carry: *clause
    stop: *filled
  - rule: SINV -> ... ^VP ... NP ...
    only: first
    relations: [ncsubj 1.active 2, ncsubj 1.passive 2 initial=obj]
    stop: *filled
  - rule: SQ|SINV -> ... ^Verb(+be) ... NP ... NP|ADJP|PP|UCP ...
    stop: missing
  - rule: SQ|SINV -> ... ^Verb|MD ... NP ...
    only: first
    relations: ncsubj 1 2
    carry: {missing: 1(+be)}
    stop: *filled
  - rule: S -> ... S ^VP ...
    relations: &clause_as_subject
      - xsubj ^.active 1.open
      - xsubj ^.passive 1.open initial=obj
      - csubj ^.active 1.closed
      - csubj ^.passive 1.closed initial=obj
    carry: *clause
    stop: *filled
  - rule: S -> ... S Adv ^VP ...
    relations: *clause_as_subject
    carry: *clause
    stop: *filled
  - rule: S -> ... SBAR ^VP ...
    relations: &sbar_as_subject [csubj ^.active 1, csubj ^.passive 1 initial=obj]
    carry: *clause
    stop: *filled
  - rule: S -> ... SBAR Adv ^VP ...
    relations: *sbar_as_subject
    carry: *clause
    stop: *filled
  - rule: S -> ... NP ... ^ADJP|NP|PP|ADVP ...
    only: last
    relations: ncsubj 2 1
    carry: {closed: ^}
    stop: *filled

  # ---- Whether a clause is open. The first of these to apply decides.
  - rule: S -> S(+nonfinite) ... ^Conj ...
    carry: {open: ^}
  - rule: S -> ... ^Conj|Main|SBAR|FRAG|UCP ...
    carry: {closed: ^}
  - rule: S -> ... ^!S ...
    carry: {open: ^}
  - rule: S -> ... ^ADJP|NP|PP ...
    carry: {active: ^}

  # ---- Auxiliaries and voice. The main verb is the head.
  - rule: Verbal -> ... ^Verb|MD ...
    carry: *verb
  - rule: VP -> ... ^!VP|Verb|MD|Conj ...
    carry: {active: 1}
  - rule: Verbal -> ... Verb(+have) ... ^VP ...
    relations: aux 2 1
    carry: {active: 2.participle}
  - rule: Verbal -> ... Verb(+auxiliary) ... ^VP ...
    relations: [aux 2 1, passive 2.participle]
    carry: {passive: 2.participle}
  - rule: Verbal -> ... MD ... ^VP ...
    relations: aux 2 1
  - rule: VP -> ... TO ...
    skip: 1

  # ---- Text adjuncts
  - rule: "!ROOT -> ... PRN(+bracket) ..."
    relations: ta ^ 1 subtype=brack
  - rule: "!ROOT -> ... PRN|Aside ..."
    relations: ta ^ 1
  - rule: "!ROOT -> ... ^ ... -LRB- !Punct ..."
    relations: ta 1 3 subtype=brack
  - rule: "!ROOT -> ... ^ ... :(+dash) !Punct|Conj ..."
    relations: ta 1 3 subtype=dash
  - rule: "!ROOT -> ... ^ ... : !Punct|Conj ..."
    relations: ta 1 3 subtype=colon
  - rule: VP -> ... ^Pred ... Punct Quote Clause|FRAG ...
    relations: ta 1 4 subtype=quote
  - rule: Clause -> ... Clause|FRAG Punct Quote ... ^VP ...
    relations: ta 4 1 subtype=quote
  - rule: NP -> ... ^ ... , NP ...
    relations: ta 1 3 subtype=comma

  # ---- Gaps. A verb has one if nothing else takes its object's place.
  - rule: VP -> ... PP ...
    carry: {gap: 1.gap}
  - rule: VP -> ... ^Pred ... S ...
    only: first
    carry: {gap: 2.gap 2.missing}
    stop: gap
  - rule: VP -> ... ^Pred SBAR(-wh-subordinator) ...
    carry: {gap: 2.missing}
    stop: gap
  - rule: VP -> ... ^Pred SBAR(+complementizer-wh) ...
    carry: {gap: 2.missing}
    stop: gap
  - rule: VP -> ... ^Pred ... NP|ADJP|UCP|VP ...
    stop: gap
  - rule: VP -> ... ^Verb(+be) ... PP|ADVP ...
    stop: gap
  - rule: VP -> ... ^Verb|Conj ...
    carry: {gap: ^(-intransitive)}
  - rule: PP -> ^Prep
    carry: {gap: 1}

  # ---- Complements of verbs
  - rule: Verbal -> ... PRT|RP ...
    relations: ncmod ^ 1 subtype=prt
  - rule: Verbal -> ... ^Verb(+be) ... NP|ADJP|PP|UCP ...
    only: first
    relations: xcomp 1 2
  - rule: Verbal -> ... ^Verb(+be) ... NP ...
    relations: ncmod 1 2
  - rule: VP -> ... ^Pred ... NP NP ...
    only: first
    relations: [obj2 1 3(-time), ncmod 1 3(+time)]
  - rule: VP -> ... ^Pred ... NP ...
    only: first
    relations: [dobj 1 2(-time), ncmod 1 2(+time)]
  - rule: VP -> ... ^Pred ... Adj|UCP ...
    relations: xcomp 1 2
  - rule: VP -> ... ^Pred PP(+selected) ...
    relations: &argument
      [iobj ^ 2.plain, xcomp ^ 2.open, ccomp ^ 2.closed, pcomp ^ 2.nested]
  - rule: VP -> ... NP|PRT|Adv PP(+goal) ...
    headed_by: Pred
    relations: *argument

  # ---- Clausal complements, and control
  # In "it was made using glue", the subject is not the user.
  - rule: VP -> ... ^VBN(-never_passive) ... S(+nonfinite-to-participle) ...
    relations: [xmod 1 2.open, cmod 1 2.closed]
  - rule: VP -> ... ^Verb(+promise) NP S(+to) ...
    relations: [xcomp 1 3.open subtype=to, ccomp 1 3.closed]
    carry: {active: 3.active, passive: 3.passive}
  - rule: VP -> ... ^Pred NP S(+to) ...
    relations:
      - xcomp 1 3.open subtype=to
      - ccomp 1 3.closed
      - ncsubj 3.active 2
      - ncsubj 3.passive 2 initial=obj
  - rule: VP -> ... ^Verb(+be) ... S(+to) ...
    relations: &infinitive [xcomp 1 2.open subtype=to, ccomp 1 2.closed]
  - rule: VP -> ... ^Verb(+be) S ...
    relations: &complement [xcomp 1 2.open, ccomp 1 2.closed]
  - rule: VP -> ... ^Pred S(+to) ...
    relations: *infinitive
    carry: &control {active: 2.active, passive: 2.passive}
  - rule: VP -> ... ^Pred S ...
    relations: *complement
    carry: *control
  - rule: VP -> ... PRT|RB S ...
    headed_by: Pred
    relations: [xcomp ^ 2.open, ccomp ^ 2.closed]
    carry: *control
  - rule: VP -> ... ^Verb VP ...
    relations: xcomp 1 2
    carry: *control
  - rule: VP -> ... ^Pred ... ADJP ...
    carry: *control
  - rule: ADJP -> ... ^_(+eager) ... S ...
    carry: *control
  - rule: ADJP|ADVP|Nominal -> ... ^ ... S(+to) ...
    relations: *infinitive
  - rule: VP|ADJP -> ... ^ ... , SBAR ...
    relations: cmod 1 3
  - rule: Verbal|ADJP|Nominal -> ... ^ ... SBAR(+complementizer-wh) ...
    relations: ccomp 1 2 subtype=@2
  - rule: Verbal|ADJP -> ... ^Pred|Adj|VBN ... SBAR ...
    relations: [ccomp 1 2(-subordinator), cmod 1 2(+subordinator)]
  - rule: VP -> ... ^Pred ... Main|FRAG ...
    relations: ccomp 1 2

  # ---- Prepositions and subordinators head their phrases.
  - rule: PP -> ... ^!PP ... S(+nonfinite) ...
    carry: {open: ^}
  - rule: PP -> ... ^!PP ... Clause|SBAR ...
    carry: {closed: ^}
  - rule: PP -> ... ^!PP|Conj PP ...
    carry: {nested: ^}
  - rule: PP -> ... ^!PP ...
    carry: {plain: ^}
  - rule: PP|WHPP -> ... ^!PP ... Nominal|Noun|QP|CD|PRP|DT|UCP ...
    only: first
    relations: dobj 1 2
  - rule: PP|WHPP -> ... ^!PP PP ...
    relations: pcomp 1 2
  - rule: PP -> ... ^!PP ... Adj|ADVP ...
    relations: xcomp 1 2
  - rule: SBAR -> ... ^IN|WHADVP ... S(+to) ...
    relations: *infinitive
  - rule: PP|SBAR -> ... ^!PP|Clause|SBAR ... S ...
    relations: *complement
  - rule: PP|SBAR -> ... ^!PP|Clause|SBAR ... Main|SBAR|FRAG ...
    relations: ccomp 1 2
  - rule: SBAR -> ... IN(+complementizer) ... ^Clause|FRAG ...
    skip: 1

  # ---- Questions and relative clauses. A relative pronoun leaves its role to the antecedent.
  - rule: SBAR -> ... WHNP|NP ... ^S(+to) ...
    relations: dobj 2.gap 1(-relative)
    stop: active passive
  - rule: SBAR -> ... WHNP|NP ... ^Clause ...
    only: last
    relations:
      - ncsubj 2.active 1(-relative)
      - ncsubj 2.passive 1(-relative) initial=obj
      - dobj 2.missing(-be) 1(-relative)
      - xcomp 2.missing(+be) 1(-relative)
  - rule: SBARQ -> ... WHNP|NP ... ^Clause ...
    only: last
    relations:
      - ncsubj 2.active 1
      - ncsubj 2.passive 1 initial=obj
      - dobj 2.missing(-be) 1
      - xcomp 2.missing(+be) 1
    stop: active passive missing
  - rule: Nominal -> ... ^ ... SBAR(+relative) ...
    relations:
      - cmod 1 2 subtype=@2
      - ncsubj 2.active 1
      - ncsubj 2.passive 1 initial=obj
      - dobj 2.missing(-be) 1(-time-manner)
      - xcomp 2.missing(+be) 1(-time-manner)
  - rule: Nominal -> ... ^ ... SBAR(+to) ...
    relations: [xmod 1 2 subtype=to, dobj 2.gap(-be) 1(-time-manner)]
  - rule: Nominal -> ... ^ SBAR(-wh-subordinator) ...
    relations: [cmod 1 2, dobj 2.missing(-be) 1(-time-manner)]
  - rule: Nominal -> ... ^ ... VP ...
    relations:
      - xmod 1 2
      - ncsubj 2.active 1
      - ncsubj 2.passive 1 initial=obj
      - ncsubj 2.participle 1 initial=obj
      - passive 2.participle

  # ---- Noun phrases
  - rule: Nominal -> ... POS ...
    skip: 1
  - rule: Nominal -> ... NP ... ^Noun ...
    relations: ncmod 2 1 subtype=poss
  - rule: Nominal|QP -> ... Det ...
    relations: det ^ 1
  - rule: Nominal -> ... CD|QP ...
    relations: ncmod ^ 1 subtype=num
  - rule: Nominal -> ... ^ ... PP(+of) ...
    relations: *argument
  - rule: ADJP -> ... ^ PP(+selected) ...
    relations: *argument

  # ---- Clauses as modifiers. One without a subject shares that of the main clause.
  - rule: S -> ... S(+nonfinite) ... NP ... ^VP ...
    relations:
      - xmod 3 1.open
      - cmod 3 1.closed
      - ncsubj 1.active 2
      - ncsubj 1.passive 2 initial=obj
      - ncsubj 1.participle 2 initial=obj
      - passive 1.participle
  - rule: S|SINV -> ... S ... ^VP ...
    relations: [xmod 2 1.open, ta 2 1.closed subtype=quote]
  - rule: Clause -> ... Clause ...
    headed_by: Clause
    relations: ta ^ 1 subtype=comma
  - rule: VP -> ... VP ...
    relations: xmod ^ 1
    carry: {active: 1.active, passive: 1.passive, participle: 1.participle}
  - rule: "!ROOT -> ... S(+to) ..."
    relations: [xmod ^ 1.open subtype=to, cmod ^ 1.closed]
    carry: {active: 1.active, passive: 1.passive}
  - rule: "!ROOT -> ... S ..."
    relations: [xmod ^ 1.open, cmod ^ 1.closed, passive 1.participle]
    carry: {active: 1.active, passive: 1.passive 1.participle}

  # ---- All other modifiers. The fragments under ROOT are left unrelated.
  - rule: "!ROOT -> ... PP ..."
    relations: [ncmod ^ 1.plain, xmod ^ 1.open, cmod ^ 1.closed, pmod ^ 1.nested]
  - rule: "!ROOT -> ... SBAR(+relative) ..."
    relations: cmod ^ 1 subtype=@1
  - rule: "!ROOT -> ... SBAR|Main ..."
    relations: cmod ^ 1
  - rule: "!ROOT -> ... VP|RRC ..."
    relations: xmod ^ 1
  - rule: "!ROOT -> ... !Punct ..."
    relations: ncmod ^ 1
