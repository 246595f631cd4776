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
  base: {tags: VB}
  finite: {tags: VBD VBP VBZ}
  gerund: {tags: VBG}
  noun: {tags: NN NNS NNP NNPS PRP $}
  # As participles, these keep their second object.
  ditransitive:
    tags: VBN
    words: >
      given offered awarded granted denied told shown sent paid owed promised handed taught asked
      allowed assigned charged fined lent left named called dubbed termed considered deemed elected
      appointed declared labeled labelled rated
  # After other verbs and their objects, an infinitive is one of purpose.
  controlling:
    tags: Verb
    words: >
      advise advises advised advising allow allows allowed allowing ask asks asked asking authorize
      authorizes authorized cause causes caused causing challenge challenged compel compels compelled
      convince convinces convinced convincing direct directs directed enable enables enabled enabling
      encourage encourages encouraged encouraging entitle entitles entitled expect expects expected
      force forces forced forcing get gets got getting help helps helped helping hire hires hired
      hiring induce induced inspire inspired instruct instructs instructed invite invites invited
      inviting lead leads led leading name named order orders ordered ordering permit permits
      permitted persuade persuades persuaded persuading press pressed pressure pressured prompt
      prompts prompted prompting push pushes pushed pushing remind reminds reminded require requires
      required requiring take takes took taken taking teach teaches taught teaching tell tells told
      telling urge urges urged urging want wants wanted warn warns warned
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
  goal: {tags: Prep, words: of to into onto from out}
  selected: {tags: Prep, words: of to into onto from for with on upon about at in out}
  partitive: {words: one some several most much many all any each none both few that those part}
  predeterminer: {words: all both half}
  because: {words: because instead}
  subordinator: {tags: IN WRB}
  complementizer: {tags: IN WRB, words: that how why where}
  whether: {tags: IN, words: whether if}
  that: {words: that}
  wh: {tags: WDT WP WP$ WRB}
  relative: {tags: WDT WP, words: that which who whom}
  bracket: {tags: -LRB-}
  semicolon: {words: ;}
  article: {words: a an the}
  a: {words: a an}
  determiner: {words: one same}
  ago: {words: ago later earlier}
  comparative: {words: more less fewer}
  as: {words: as}
  enclosed: {followed_by: ", -- — – - ;"}
  colon: {words: ":"}

registers:
  # Predicates that still need a subject. A participle's voice is not yet known.
  active passive participle: Verbal|S|SBAR|ADJP|PP
  # Words that lack an object: below their clause's subject, and above it.
  gap missing: Verbal|S|SBAR|PP
  # The head again. A clause is open if it has no subject. A PP goes by its complement.
  open closed plain nested: S|PP
  # A clause's head again. Without tense, its subject is the object of the verb above.
  tensed infinitive small: S
  subject: S
  # A participle's object, until its voice is known; and a preposition's.
  object: VP|PP
  # In "more than 5", which `more` heads.
  than number: QP

heads:
  VP:
    - last ... VP|Verb ... ^Conj ... VP|Verb ...
  Verbal:
    - first ... MD|TO ... ^VP ...
    - first ... Verb(+auxiliary) ... ^VP ...
    - first ... Verb(+be) ... ^ADJP(+participle) ...
    - first Verb VP MD TO
  S:
    - first VP
  Clause:
    - last ... Clause|SBAR|FRAG|UCP ... ^Conj ... Clause|SBAR|FRAG|UCP ...
    - last ... Clause ^Punct(+semicolon) Clause ...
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
    - first ... ^Prep Prep ...
    - last Prep
    - first VBG|VBN|RP|SYM PP
  Nominal:
    - last ... Noun|NP|WHNP|PRP ... ^Conj ... Noun|NP|WHNP|PRP ...
    - last ... CD ... ^Conj CD
    - first ^QP(+comparative) ...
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
    - first ^NP _(+ago)
    - first WRB
    - last RB|RBR|RBS
    - first ADVP|WHADVP RP|IN Adj
  QP:
    - first ^_(+comparative) IN ...
    - first $
    - first ... ^CD CD
    - last CD Noun Adj|Det
  CONJP:
    - first CC
    - last IN
  _:
    - first !Punct|Conj|Aside|SYM|PRN !Punct

rules:
  # ---- Coordination. The conjunction is the head, and it takes the subject.
  - rule: Verbal -> Verb|VP(+participle-never_passive) ... ^Conj ...
    carry: {participle: 2}
  - rule: Verbal -> ... ^Conj ...
    carry: {active: 1}
  - rule: Verbal -> ... Verb ...
    headed_by: Conj
    relations: conj ^ 1
  - rule: VP -> ... VP(+finite-auxiliary) ...
    headed_by: Conj
    relations: conj ^ 1
    # Only the verbs that it controls.
    carry: {active: 1.active(-finite), passive: 1.passive, gap: 1.gap, missing: 1.missing}
    stop: gap
  - rule: VP -> ... VP ...
    headed_by: Conj
    relations: [conj ^ 1, dobj @1 1.object]
    carry: {gap: 1.gap, missing: 1.missing}
    stop: gap
  - rule: Clause -> ... Clause|FRAG|UCP ...
    headed_by: Conj
    relations: conj ^ 1
    carry: &all
      {active: 1.active, passive: 1.passive, participle: 1.participle, gap: 1.gap,
       missing: 1.missing}
  - rule: Clause -> ... Clause ...
    headed_by: Punct(+semicolon)
    relations: conj ^ 1
    carry: {closed: ^, tensed: ^}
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
  - rule: Clause -> ... Clause ... CC Clause ... Quote ... ^VP ...
    relations: [ta 5 2 subtype=quote, conj 2 1, conj 2 3]
  - rule: Clause|FRAG -> ... CC ... ^!Conj ...
    relations: conj 1 2
    skip: 1

  # ---- Subjects
  - rule: S -> NP ^VP(+to)
    carry: {infinitive: 2, subject: 1}
  - rule: S -> NP ^VP(+nonfinite)
    carry: &small {small: 2, subject: 1}
  - rule: S -> NP ^VP(+base)
    carry: *small
  - rule: S -> NP ^ADJP|NP|PP|ADVP
    carry: *small
  - rule: SQ|SINV -> ... Verb(+have) ... NP ... ^VP ...
    only: last
    relations: [ncsubj ^.active 2, ncsubj ^.participle 2, ncsubj ^.passive 2 initial=obj]
    carry: &clause {closed: ^, tensed: ^, missing: ^.gap}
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
  - rule: SINV -> ... Clause|FRAG ... ^Verb ... NP ...
    only: first
    relations: ncsubj 2 3 initial=inv
    stop: *filled
  - rule: SINV -> ... ^VP ... NP ...
    only: first
    relations: [ncsubj 1.active 2 initial=inv, ncsubj 1.passive 2 initial=obj]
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
    carry: {closed: ^, tensed: ^}
    stop: *filled

  # ---- Whether a clause is open. The first of these to apply decides.
  - rule: S -> S(+nonfinite) ... ^Conj ...
    carry: {open: ^, small: ^}
  - rule: S -> ... ^Conj|Main|SBAR|FRAG|UCP ...
    carry: {closed: ^, tensed: ^}
  - rule: S -> ... ^!S ...
    carry: {open: ^, small: ^}

  # ---- Auxiliaries and voice. The main verb is the head.
  - rule: Verbal -> ... ^Verb|MD ...
    # A word goes to the first of these that it fits.
    carry: {participle: 1(+participle-never_passive), active: 1}
  - rule: VP -> ... ^!VP|Verb|MD|Conj(-participle) ...
    carry: {active: 1}
  - rule: Verbal -> ... Verb(+have) ... ^VP ...
    relations: [aux 2 1, dobj @2 2.object]
    carry: {active: 2.participle}
    stop: object
  - rule: Verbal -> ... Verb(+auxiliary) ... ^VP ...
    relations: [aux 2 1, passive 2.participle, obj2 @2 2.object]
    carry: {passive: 2.participle}
    stop: object
  - rule: Verbal -> ... Verb(+be) ... ^ADJP ...
    relations: [aux 2 1, passive 2]
    carry: {passive: 2}
  - rule: Verbal -> ... MD ... ^VP ...
    relations: aux 2 1
  - rule: VP -> ... TO ...
    skip: 1

  # ---- Text adjuncts: `bal` between two marks, and `end` after one.
  - rule: Clause -> ... Clause|FRAG ... Quote ... ^VP|Verb ...
    only: last
    relations: ta 3 1 subtype=quote
  - rule: Clause -> ... Quote Clause|FRAG ... ^VP|Verb ...
    relations: ta 3 2 subtype=quote
  - rule: VP -> ... ^Pred ... , Quote Clause|FRAG ...
    relations: ta 1 4 subtype=quote
  - rule: Clause -> ... NP , PP|ADVP|S|SBAR|PRN|VP|NP|ADJP , ... ^VP ...
    relations:
      - ta 1 3 subtype=bal
      - ncsubj 3.active 1
      - ncsubj 3.participle 1 initial=obj
      - passive 3.participle
  - rule: Clause -> ... NP PRN ... ^VP ...
    relations: ta 1 2 subtype=bal
  - rule: Clause -> ... PP , ADVP|PP , ... ^VP ...
    relations: ta 1.object 3 subtype=bal
  - rule: VP -> ... ^ , ADVP|PP , ...
    relations: ta 1 3 subtype=bal
  - rule: "!ROOT -> ... PRN(+bracket) ..."
    relations: ta ^ 1 subtype=bal
  - rule: Clause -> ... ^ ... PRN . ...
    relations: ta 1 2 subtype=end
  - rule: "!ROOT -> ... PRN|Aside ..."
    relations: ta ^ 1
  - rule: "!ROOT -> ... ^ ... -LRB- !Punct ..."
    relations: ta 1 3 subtype=bal
  - rule: "!ROOT -> ... ^ ... : !Punct|Conj(+enclosed) ..."
    relations: ta 1 3 subtype=bal
  - rule: VP -> ... ^Pred :(+colon) ... Clause ...
    relations: ccomp 1 3
  - rule: "!ROOT -> ... ^ ... :(+colon) !Punct|Conj ..."
    relations: ta 1 3 subtype=colon
  - rule: "!ROOT -> ... ^ ... : !Punct|Conj ..."
    relations: ta 1 3 subtype=end
  - rule: NP -> ... ^ ... , VP(+enclosed) ...
    relations:
      - ta 1 3 subtype=bal
      - ncsubj 3.active 1
      - ncsubj 3.participle 1 initial=obj
      - passive 3.participle
      - obj2 @3 3.object
  - rule: NP -> ... ^ ... , NP|PP|ADJP|ADVP(+enclosed) ...
    relations: ta 1 3 subtype=bal
  - rule: NP -> ... ^ ... , Quote NP ...
    relations: ta 1 4
  - rule: VP -> ... ^ ... , S(-nonfinite) ...
    relations: [ta 1 3.closed subtype=end, xmod 1 3.open]
    carry: {active: 3.active, passive: 3.passive}
  - rule: NP -> ... ^ ... , NP ...
    relations: ta 1 3 subtype=end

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
  - rule: Verbal -> ... ^Verb(+be) ... NP|ADJP|UCP ...
    only: first
    relations: xcomp 1 2
  - rule: Verbal -> ... ^Verb(+be) PP ...
    relations: [pcomp 1 2.plain, pcomp 1 2.nested, xcomp 1 2.open, ccomp 1 2.closed]
  - rule: Verbal -> ... ^Verb(+be) Adv PP
    relations: [pcomp 1 3.plain, pcomp 1 3.nested, xcomp 1 3.open, ccomp 1 3.closed]
  - rule: Verbal -> ... ^Verb(+be) ... NP ...
    relations: ncmod 1 2
  - rule: VP -> ... ^Pred ... NP NP ...
    only: first
    relations: [obj2 1 3(-time), ncmod 1 3(+time)]
  - rule: VP -> ^VBN(+ditransitive) NP ...
    relations: ncmod 1 2(+time)
    carry: {object: 2(-time)}
  - rule: VP -> ... ^Pred NP(+article) ...
    relations: dobj 1 2
  - rule: VP -> ... ^Pred ... NP ...
    only: first
    relations: [dobj 1 2(-time), ncmod 1 2(+time)]
  - rule: VP -> ... ^Pred ... Adj|UCP ...
    relations: xcomp 1 2
  - rule: VP -> ... ^Pred PP(+selected) ...
    relations: &argument
      [iobj ^ 2.plain, xcomp ^ 2.open, ccomp ^ 2.closed, pcomp ^ 2.nested]
  - rule: VP -> ... ^Pred ... PP(+as) ...
    relations: [iobj 1 2.plain, xcomp 1 2.open, cmod 1 2.closed, pmod 1 2.nested]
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
  - rule: VP -> ... ^Pred(+controlling) NP S(+to) ...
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
    relations:
      - ccomp 1 2.tensed
      - dobj 1 2.subject
      - xcomp 1 2.infinitive subtype=to
      - xcomp 1 2.small(-noun)
      - obj2 1 2.small(+noun)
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
  - rule: ADJP|ADVP -> ... ^ ... S(+to) ...
    relations: *infinitive
  - rule: VP|ADJP -> ... ^ ... , SBAR ...
    relations: cmod 1 3
  - rule: Verbal|ADJP|Nominal -> ... ^ ... SBAR(+that-wh) ...
    relations: ccomp 1 2 subtype=that
  - rule: Verbal|ADJP -> ... ^ SBAR(+whether) ...
    relations: ccomp 1 2
  - rule: Verbal|ADJP -> ... ^ SBAR(+complementizer) ...
    relations: ccomp 1 2
  - rule: Verbal|ADJP -> ... ^Pred|Adj|VBN ... SBAR ...
    relations: [ccomp 1 2(-subordinator), cmod 1 2(+subordinator)]
  - rule: VP -> ... ^Pred ... Main|FRAG ...
    relations: ccomp 1 2

  # ---- Prepositions and subordinators head their phrases.
  - rule: PP -> ... ^!PP ... S(+nonfinite) ...
    carry: {open: ^, active: 2.active, passive: 2.passive}
  - rule: PP -> ... ^!PP ... Clause|SBAR ...
    carry: {closed: ^}
  - rule: PP -> ^Prep Adj
    carry: {open: ^}
  - rule: PP -> ^Verb ...
    carry: {open: ^}
  - rule: PP -> ... ^_(+because) ...
    carry: {closed: ^}
  - rule: PP -> ... ^!PP|Conj PP|Prep ...
    carry: {nested: ^}
  - rule: PP -> ... ^!PP ...
    carry: {plain: ^}
  - rule: PP|WHPP -> ... ^Prep Prep Nominal ...
    relations: dobj 2 3
  - rule: PP|WHPP -> ... ^!PP ... Nominal|Noun|QP|CD|PRP|DT|UCP ...
    only: first
    relations: dobj 1 2
    carry: {object: 2}
  - rule: PP|WHPP -> ... ^_(+because) PP|Prep ...
    relations: pcomp 1 2
  - rule: PP|WHPP -> ... ^!PP PP|Prep ...
    relations: iobj 1 2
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

  # ---- Questions and relative clauses. Only `that` leaves its role to the antecedent.
  - rule: SBAR -> ... WHNP|NP ... ^S(+to) ...
    relations: dobj 2.gap 1(-relative)
    stop: active passive
  - rule: SBAR -> ... WHNP(+that) ... ^Clause ...
    skip: 1
  - rule: SBARQ|SBAR -> ... WHNP|NP(-that) ... ^Clause ...
    only: last
    relations:
      - ncsubj 2.active 1
      - ncsubj 2.passive 1 initial=obj
      - dobj 2.missing(-be) 1
      - xcomp 2.missing(+be) 1
    stop: active passive missing
  - rule: Nominal -> ... ^ ... SBAR(+that) ...
    relations:
      - cmod 1 2 subtype=that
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
      - obj2 @2 2.object

  # ---- Noun phrases
  - rule: Nominal -> ... POS ...
    skip: 1
  - rule: Nominal -> ... NP ... ^Noun ...
    relations: ncmod 2 1 subtype=poss
  - rule: Nominal -> ... Det(+predeterminer) ... ^ ...
    relations: ncmod 2 1 subtype=part
  - rule: Nominal -> ... VBN|VBG|ADJP ... ^Noun ...
    relations:
      - ncmod 2 1
      - ncsubj 1(+gerund) 2
      - ncsubj 1(+participle) 2 initial=obj
      - passive 1(+participle)
  - rule: Nominal -> ... CD|JJ(+determiner) ... ^Noun ...
    relations: det 2 1
  - rule: NP -> ^NP NP(+a) ...
    relations: [ncmod 1 @2, dobj @2 2]
  - rule: QP -> ^_(+comparative) IN ...
    relations: ncmod 1 2
    carry: {than: 2}
  - rule: QP -> ^_(+comparative) IN $ CD ...
    relations: [dobj 2 3, ncmod 3 4 subtype=num]
  - rule: QP -> ^_(+comparative) ... CD CD
    relations: ncmod 2 3 subtype=num
  - rule: QP -> ^_(+comparative) IN CD ...
    skip: 3
    carry: {number: 3}
  - rule: Nominal -> ^QP(+comparative) ... Noun
    relations: [dobj 1.than 2, ncmod 2 1.number subtype=num]
  - rule: Nominal -> ^QP(+comparative) ... Noun|Attribute ... Noun
    relations: ncmod 3 2
  - rule: Nominal -> ^QP(+comparative)
    relations: dobj @1 1.number
  - rule: QP|Nominal|ADJP -> ... $ CD CD ...
    relations: ncmod 2 3 subtype=num
  - rule: QP|Nominal|ADJP -> ... CD ...
    relations: ncmod ^ 1 subtype=num
  - rule: Nominal|QP -> ... Det ...
    relations: det ^ 1
  - rule: Nominal -> ... QP ...
    relations: ncmod ^ 1 subtype=num
  - rule: Nominal -> ... ^ ... PP(+of) ...
    relations:
      - ncmod 1(+partitive) 2
      - iobj 1(-partitive) 2.plain
      - xcomp 1(-partitive) 2.open
      - ccomp 1(-partitive) 2.closed
      - pcomp 1(-partitive) 2.nested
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
  - rule: S|SINV -> ... S ... ^VP|Verb ...
    relations: [xmod 2 1.open, ta 1.closed 2 subtype=end]
    skip: 1
  - rule: Clause -> ... Clause ...
    headed_by: Clause
    relations: ta ^ 1 subtype=end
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
  - rule: VP -> ... PP ...
    carry: {active: 1.active, passive: 1.passive}
  - rule: "!ROOT -> ... PP ..."
    relations: [ncmod ^ 1.plain, xmod ^ 1.open, cmod ^ 1.closed, pmod ^ 1.nested]
  - rule: "!ROOT -> ... SBAR(+that) ..."
    relations: cmod ^ 1 subtype=that
  - rule: "!ROOT -> ... SBAR|Main ..."
    relations: cmod ^ 1
  - rule: "!ROOT -> ... VP|RRC ..."
    relations: xmod ^ 1
  - rule: "!ROOT -> ... !Punct ..."
    relations: ncmod ^ 1
