# What `glr facts` finds, as Semgrex patterns over Universal Dependencies: see docs/facts.md.
#
# A relation's pattern leads from its first node to the node named `to`. Other patterns may then
# use it as they use an arc: `>referent {}=x`.

relations:
  # A word itself, and each word that is joined to it: "owls and bats".
  member:
    - '{}=to'
    - '{} >conj {}=to'
  relative:
    - '{word:/(?i)who|whom|which|that/}=to'
    - '{feats:/.*PronType=Rel.*/}=to'
  antecedent:
    - '{} >relative {} <!conj ({} <acl:relcl {}=to)'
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
    - >-
      {xpos:VBG} <advcl ({} >controller {}=to) >mark {lemma:/for|of|from|into/}
      !>/[nc]subj.*|expl/ {}
    - >-
      {xpos:VB} <advcl ({upos:VERB} !>passive {} >holder {}=to) >mark {lemma:to}
      !>/[nc]subj.*|expl/ {}
  controller:
    - '{lemma!:promise} >/i?obj/ ({} >referent {}=to)'
    - '{} !>/i?obj/ {} >holder {}=to'
    - '{lemma:promise} >holder {}=to'

  passive:
    - '{}=to >/.*:(pass|agent)/ {}'
    - '{xpos:VBN}=to </acl|advcl|xcomp/ {} !>/aux|nsubj/ {}'
    - '{xpos:VBN}=to <conj ({} >passive {}) !>/aux|nsubj/ {}'
  agent:
    # Not "by 5%" or "by Friday".
    - '{} >obl:agent ({lemma!:/%|percent/} >referent {}=to)'
    - >-
      {} >obl ({upos!:/NUM|SYM|ADV/; lemma!:/(?i)percent|point|end|time|then|now|.*day/}
      >case {lemma:by} >referent {}=to)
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
      !>/obj|ccomp|xcomp|mark/ {} >nsubj {} !>/nsubj|obl|advmod/ {xpos:/W.*/}
      !> ({} >relative {}) !> ({} >nmod:poss {word:/(?i)whose/})
  copula:
    - '{} >cop {}=to'
    - '{upos!:VERB} <conj ({} >cop {}=to) !>/cop|aux.*|[nc]subj.*|expl/ {}'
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
    - '{} <conj {} >cc ({} >/advmod|fixed/ ({lemma:not}=to !. {lemma:/only|just/}))'

  # The last four are read off a fact's first node.
  negation:
    - '{} >advmod ({feats:/.*(Polarity|PronType)=Neg.*/}=to !. {lemma:/only|just|merely/})'
    - '{} >advmod ({word:/(?i)longer/} - {word:/(?i)no/}=to)'
    - '{} >mark {lemma:/without|instead/}=to'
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
    - '{} >mark {lemma:/if|unless|whether/}=to'
    - '{} <conj ({} >mark {lemma:/if|unless|whether/}=to)'
    # Of "It fell, but who saw it?", only the second clause asks.
    - '{} >question_mark {}=to !>/conj|parataxis/ ({} >/nsubj.*/ {})'
    - '{}=verb >question_mark {}=to >/aux.*|cop/ ({} .. ({} </nsubj.*/ {}=verb))'
    - '{} </conj|parataxis/ ({} >question_mark {}=to) >/nsubj.*/ {}'
    - '{xpos:VB} <advcl {} >mark {lemma:to}=to'
    - '{xpos:VBG} <advcl {}=to >mark {lemma:/of|from/} !>mark {lemma:instead}'
    - '{} <ccomp {lemma:/deny|doubt|dispute|hope|wish|fear|suspect|pretend|imagine|demand/}=to'
    # "did not say that"
    - '{} <ccomp ({}=to >negation {})'
    - '{} <ccomp ({} >negation {}=to)'
    - '{} <xcomp {}=to'
    - '{} <xcomp ({} >negation {}=to)'
    - '{} </conj|xcomp/ ({} >modality {}=to) !>/aux|nsubj.*/ {}'
  speaker:
    - '{} <ccomp ({} >holder {}=to !>passive {})'
    - '{} <ccomp ({} >passive {} >agent {}=to)'
    - '{} >parataxis ({lemma:/say|add|write|report|claim|explain|note/} >nsubj {}=to)'
    - '{} >obl ({}=to >case {lemma:/accord(ing)?/})'
    - '{} </conj|xcomp/ ({} >speaker {}=to)'
  argument:
    - '{} >/iobj|obl(:.*)?|ccomp|xcomp/ {}=to'
    - '{} >nsubj:pass {}=to >obj {}'

# Each names its `predicate`, and a `subject` or an `object` or both.
facts:
  active: >-
    {upos:VERB}=predicate >holder {}=subject !>passive {} ?>patient {}=object
  passive: >-
    {upos:VERB}=predicate >passive {} >undergoer {}=object ?>agent {}=subject
  copula: >-
    {}=object >copula {}=predicate >holder {}=subject
  imperative:
    pattern: '{upos:VERB; xpos:VB}=predicate >command {} >patient {}=object'
    modality: imperative
  # With no node for it, the predicate is the rule's `lemma`.
  apposition:
    pattern: '{}=subject >appos ({} >member {}=object)'
    lemma: be
