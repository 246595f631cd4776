# What `glr facts` finds, as Semgrex patterns over Universal Dependencies: see docs/facts.md.
#
# A relation's pattern leads from its first node to the node named `to`. Other patterns may then
# use it as they use an arc: `>referent {}=x`.

relations:
  # A word itself, and each word that is joined to it: "owls and bats", but not "Smith & Sons".
  member:
    - '{}=to'
    - '{} >conj ({}=to !>cc {word:/&|but/})'
    # What "no profit but a loss" denies is not the loss.
    - '{} >conj ({}=to >cc {word:but}) !>det {feats:/.*PronType=Neg.*/}'
  relative:
    - '{word:/(?i)who|whom|which|that/}=to'
    - '{feats:/.*PronType=Rel.*/}=to'
  antecedent:
    - '{} >relative {} <!conj ({} <acl:relcl {}=to)'
    # "It was Bo who left"
    - '{} >relative {} <!conj ({} <advcl:relcl ({}=to >expl {}))'
    # "a prize which they hope to win"
    - '{} >relative {} </obj|nsubj.*/ ({} </xcomp|ccomp/ ({} <acl:relcl {}=to))'
  # What an argument stands for.
  referent:
    - '{} >antecedent ({} >member {}=to)'
    - '{} !>antecedent {} >member {}=to'

  # The grammatical subject: a word's own, or one that it shares.
  holder:
    - '{} >/[nc]subj(:pass)?/ ({} >referent {}=to)'
    - '{} <conj ({} >holder {}=to) !>/[nc]subj.*|expl/ {}'
    - '{} <xcomp ({} >controller {}=to) !>/[nc]subj.*/ {}'
    - '{xpos:/VB[GN]/} <acl {}=to !>/[nc]subj.*|mark/ {}'
    - '{xpos:/VB[GN]?/} >adjunct_holder {}=to'
  # "After buying it, Ann left", but "Ann thanked Bo for coming".
  adjunct_holder:
    - >-
      {xpos:/VB[GN]/; word!:/(?i)based|given|compared|provided|considering|regarding|depending/}
      <advcl ({} >holder {}=to) !>/[nc]subj.*|expl/ {} !>mark {lemma:/for|of|from|into/}
      !>means {}
    - >-
      {xpos:VBG} <advcl ({} >controller {}=to) >mark {lemma:/for|of|from|into/}
      !>/[nc]subj.*|expl/ {}
    - '{} >means ({} >agent {}=to)'
    - >-
      {xpos:VB} <advcl ({upos:VERB} !>passive {} >holder {}=to) >mark {lemma:to}
      !>/[nc]subj.*|expl/ {}
  # In "The cells were washed by adding salt", they add nothing.
  means:
    - '{xpos:VBG} [>mark {lemma:by} | == {lemma:use}] <advcl ({}=to >passive {})'
  controller:
    - '{lemma!:promise} >/i?obj/ ({} >referent {}=to)'
    - '{} !>/i?obj/ {} >holder {}=to'
    - '{lemma:promise} >holder {}=to'

  passive:
    - '{}=to >/.*:(pass|agent)/ {}'
    - '{xpos:VBN}=to </acl|advcl|xcomp/ {} !>/aux|nsubj/ {}'
    - '{xpos:VBN}=to <conj ({} >passive {}) !>/aux|nsubj/ {}'
  agent:
    - '{} >obl:agent ({} !>manner {} >referent {}=to)'
    - >-
      {} >obl ({upos!:/NUM|SYM|ADV/; lemma!:/(?i)point|end|time/} >case {lemma:by} !>manner {}
      >referent {}=to)
  # These follow "by", but do nothing: "by 5%", "by Friday", "by sea".
  manner:
    - '{lemma:/(?i)%|[$£€]|percent|cent|dollar|euro|pound|then|now|(to|yester|mon|tues)day/}=to'
    - '{lemma:/(?i)(wednes|thurs|fri|satur|sun)day|(jan|febr)uary|(septem|octo|novem|decem)ber/}=to'
    - '{lemma:/(?i)march|april|june|july|august|noon|midnight|tomorrow/}=to !>/flat|compound/ {}'
    - '{lemma:/night|morning|afternoon|evening|week|month|year/}=to'
    - >-
      {word:/sea|air|road|rail|hand|post|e?-?mail|(tele)?phone|default|chance|accident|mistake/}=to
      !>/det|amod|nmod:poss/ {}
  # Of "Bo was given tea", it is the tea.
  undergoer:
    - '{} >obj ({} >referent {}=to)'
    - '{} !>obj {} >holder {}=to'
  patient:
    - '{} >obj ({} >referent {}=to)'
    # "bought and sold shares"
    - '{}=verb <conj ({} >obj ({} -- {}=verb >referent {}=to)) !>obj {}'
    # "the book I read"
    - >-
      {} <acl:relcl {lemma!:/day|time|year|way|reason|place|moment/}=to
      !>/obj|ccomp|xcomp|mark/ {} >nsubj {} !>/nsubj|obl|advmod/ {xpos:/W.*/} !>obl {upos:ADP}
      !> ({} >relative {}) !> ({} >nmod:poss {word:/(?i)whose/})
  copula:
    - '{} >cop ({}=to !>outer {})'
    - >-
      {upos!:VERB} <conj ({} >cop ({}=to !>outer {})) !>/cop|aux.*|[nc]subj.*|expl/ {}
      !>cc {word:"&"}
  # The first verb of "The problem is that it is late".
  outer:
    - '{}=to <cop ({} >/[nc]subj:outer/ {} >/mark|nsubj(:pass)?/ ({} -- {}=to))'
  # "is going to", "has to" and "used to" only qualify the next verb.
  qualified:
    - '{word:/(?i)going|gon|ha(ve|s|d|ving)|used/} >xcomp ({}=to >mark {}) !>obj {} !>passive {}'
  question_mark:
    - '{} >punct {word:/!*[?][?!]*/}=to'
  command:
    - '{xpos:VB}=to == {$} !>/[nc]subj.*|expl|mark/ {} !>aux {lemma!:do}'
    - '{xpos:VB}=to <conj ({} >command {}) !>/[nc]subj.*|expl|mark/ {} !>aux {lemma!:do}'

  # Read off a fact's subject and object: "a car, but not a house".
  exclusion:
    - >-
      {} </conj|appos/ {}
      >/advmod|det/ ({feats:/.*(Polarity|PronType)=Neg.*/}=to !. {lemma:/only|just/})
    - '{} <conj {} >cc {lemma:/rather|instead/}=to'
    - '{} <conj {} >cc ({} >/advmod|fixed/ ({lemma:not}=to !. {lemma:/only|just/}))'

  unasserting:
    - '{lemma:/deny|doubt|dispute|hope|wish|fear|suspect|pretend|imagine|demand/}=to'
    - '{lemma:/suppose|assume|expect|predict|recommend|order|propose|request|urge/}=to'
  reporting:
    - '{lemma:/say|tell|ask|add|write|report|claim|explain|note|allege|announce|confirm/}=to'
    - '{lemma:/argue|warn|insist|admit|state|reply|declare|recall|suggest|testify|estimate/}=to'

  # The last four are read off a fact's first node.
  negation:
    - '{} >advmod ({feats:/.*(Polarity|PronType)=Neg.*/}=to !. {lemma:/only|just|merely/})'
    - '{} >advmod ({word:/(?i)longer/} - {word:/(?i)no/}=to)'
    - '{} >/mark|cc/ {lemma:/without|instead|rather/}=to'
    - '{} >cc:preconj {lemma:neither}=to'
    - '{} >/nsubj(:pass)?|obj/ ({} >cc:preconj {lemma:neither}=to)'
    - '{} >cop {} >det {word:/(?i)no/}=to'
    - '{} >/nsubj(:pass)?|obj/ {feats:/.*PronType=Neg.*/}=to'
    - '{} >/nsubj(:pass)?|obj/ ({} >det {feats:/.*PronType=Neg.*/}=to)'
    - '{} <conj {} >cc {lemma:nor}=to'
    - '{} <conj ({} >negation {}=to) >cc {lemma:or} !>/aux|nsubj.*/ {}'
  modality:
    - '{} >aux {xpos:MD}=to'
    - '{} >advmod {lemma:/maybe|perhaps|possibly|probably|allegedly|reportedly|apparently/}=to'
    - '{} >advmod {lemma:/supposedly|presumably|purportedly|seemingly|potentially|likely/}=to'
    - '{} >advmod {lemma:/hardly|barely|scarcely|rarely|seldom/}=to'
    - '{upos:/VERB|NOUN/} >advmod {lemma:/almost|nearly/}=to'
    - '{} >mark {word:/(?i)if|unless|whether|provid(ed|ing)|assuming/}=to'
    - '{} <ccomp {word:/(?i)provid(ed|ing)/}=to'
    - '{} <conj ({} >mark {lemma:/if|unless|whether/}=to)'
    - '{} >advcl ({} >mark {lemma:/if|unless/}=to !>mark {lemma:as} !>advmod {lemma:even})'
    # "Had Ann sold it, ..."
    - '{}=verb <advcl {} !>mark {} >aux ({word:/(?i)had|were/}=to .. ({} </nsubj.*/ {}=verb))'
    - '{} >/nsubj(:pass)?|obj/ ({} >conj ({} >cc {lemma:or}=to)) !>negation {}'
    # Of "It fell, but who saw it?", only the second clause asks.
    - '{} >question_mark {}=to !>/conj|parataxis/ ({} >/nsubj.*/ {})'
    - '{}=verb >question_mark {}=to >/aux.*|cop/ ({} .. ({} </nsubj.*/ {}=verb))'
    - '{} </conj|parataxis/ ({} >question_mark {}=to) >/nsubj.*/ {}'
    - '{xpos:VB} <advcl {} >mark {lemma:to}=to'
    - '{xpos:VBG} <advcl {}=to >mark {lemma:/of|from|against|about/} !>mark {lemma:instead}'
    - '{xpos:VBG} <advcl {lemma:/charge|arrest|blame|sue|indict|call/}=to >mark {lemma:/with|for/}'
    - '{} <ccomp ({} >unasserting {}=to)'
    - '{} <conj ({} <ccomp ({} >unasserting {}=to))'
    # "It is false that", "the claim that", "no evidence that"
    - '{} </csubj|ccomp/ {lemma:/false|untrue|(im)?possible|(un)?likely|probable|doubtful/}=to'
    - '{} <csubj ({lemma:/true|clear|certain|case|know|prove/}=to >negation {})'
    - '{} <csubj ({lemma:/true|clear|certain|case|know|prove|possible|likely/} >negation {}=to)'
    - >-
      {} >mark {lemma:that} <acl
      {lemma:/claim|allegation|accusation|rumou?r|idea|notion|myth|belief|theory|hypothesis/}=to
    - >-
      {} >mark {lemma:that} <acl
      {lemma:/possibility|chance|risk|hope|fear|suspicion|suggestion|assumption|proposal/}=to
    - '{} >mark {lemma:that} <acl ({lemma!:/doubt|question|secret/}=to >det {lemma:no})'
    - '{} >mark {lemma:that} <acl ({lemma!:/doubt|question|secret/} >det {lemma:no}=to)'
    # "did not say that"
    - '{} <ccomp ({}=to >negation {})'
    - '{} <ccomp ({} >negation {}=to)'
    - '{} <xcomp {lemma!:/manage|begin|start|continue/}=to'
    - '{} <xcomp ({} >negation {}=to)'
    - '{} </conj|xcomp/ ({} >modality {}=to) !>/aux|nsubj.*/ {}'
  speaker:
    - '{} <ccomp ({lemma!:/mean|know|sure|make|ensure|let|find/} >holder {}=to !>passive {})'
    - '{} <ccomp ({} >passive {} >agent {}=to)'
    - '{} >parataxis ({} >reporting {} >nsubj {}=to !>/[cx]comp/ {} !>obj {upos:NOUN})'
    - '{} >obl ({}=to >case {lemma:/accord(ing)?/})'
    - '{} </conj|xcomp|advcl/ ({} >speaker {}=to)'
  argument:
    - '{} >/iobj|obl(:(?!agent).*)?|ccomp|xcomp/ {}=to'
    - '{} >obl:agent ({}=to >manner {})'
    - '{upos:VERB} >advmod {lemma:/away|back|down|up|out|off|together|apart|home|abroad/}=to'
    - '{upos:VERB} >advmod {lemma:/here|there|online|north|south|east|west|ago|later|earlier/}=to'
    - '{} >nsubj:pass {}=to >obj {}'
    # "turned it down"
    - '{}=verb >compound:prt ({}=to !- {}=verb)'

# Each names its `predicate`, and a `subject` or an `object` or both.
facts:
  active: >-
    {upos:VERB}=predicate >holder {}=subject !>passive {} !>qualified {} ?>patient {}=object
  passive: >-
    {upos:VERB}=predicate >passive {} >undergoer {}=object ?>agent {}=subject
  copula: >-
    {}=object >copula {}=predicate >holder {}=subject
  identity: >-
    {}=object >cop ({}=predicate >outer {}) >/[nc]subj:outer/ ({} >referent {}=subject)
  imperative:
    pattern: '{upos:VERB; xpos:VB}=predicate >command {} >patient {}=object'
    modality: imperative
  # With no node for it, the predicate is the rule's `lemma`.
  apposition:
    pattern: '{}=subject >appos ({} >member {}=object !>advmod {lemma:/especially|particularly/})'
    lemma: be
