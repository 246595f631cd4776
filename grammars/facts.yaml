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
  controller:
    - '{lemma!:promise} >/i?obj/ ({} >referent {}=to)'
    - '{} !>/i?obj/ {} >holder {}=to'
    - '{lemma:promise} >holder {}=to'

  passive:
    - '{}=to >/.*:(pass|agent)/ {}'
    - '{xpos:VBN}=to <acl {} !>/aux|nsubj/ {}'
    - '{xpos:VBN}=to <conj ({} >passive {}) !>/aux|nsubj/ {}'
  agent:
    - '{} >obl:agent ({} >referent {}=to)'
    - '{} >obl ({} >case {lemma:by} >referent {}=to)'
  patient:
    - '{} >obj ({} >referent {}=to)'
    # "bought and sold shares"
    - '{}=verb <conj ({} >obj ({} -- {}=verb >referent {}=to)) !>obj {}'
    # "the book I read"
    - >-
      {} <acl:relcl {lemma!:/day|time|year|way|reason|place|moment/}=to
      !>/obj|ccomp|xcomp|mark/ {} >nsubj {} !>/nsubj|obl|advmod/ {xpos:/W.*/}
      !> ({} >relative {})

  # The last four are read off a fact's first node.
  negation:
    - '{} >advmod {feats:/.*(Polarity|PronType)=Neg.*/}=to'
    - '{} >/nsubj(:pass)?|obj/ {feats:/.*PronType=Neg.*/}=to'
    - '{} >/nsubj(:pass)?|obj/ ({} >det {feats:/.*PronType=Neg.*/}=to)'
    - '{} <conj {} >cc {lemma:nor}=to'
    - '{} <conj ({} >negation {}=to) >cc {lemma:or} !>/aux|nsubj.*/ {}'
  modality:
    - '{} >aux {xpos:MD}=to'
    - '{} >advmod {lemma:/maybe|perhaps|possibly|probably|allegedly|reportedly|apparently/}=to'
    - '{} >mark {lemma:/if|unless|whether/}=to'
    - '{} <xcomp {}=to'
    - '{} <xcomp ({} >negation {}=to)'
    - '{} </conj|xcomp/ ({} >modality {}=to) !>/aux|nsubj.*/ {}'
  speaker:
    - '{} <ccomp ({} >nsubj ({} >referent {}=to))'
    - '{} >parataxis ({lemma:/say|add|write|report|claim|explain|note/} >nsubj {}=to)'
    - '{} >obl ({}=to >case {lemma:/accord(ing)?/})'
    - '{} </conj|xcomp/ ({} >speaker {}=to) !>nsubj {}'
  argument:
    - '{} >/iobj|obl(:.*)?|ccomp|xcomp/ {}=to'

# Each names its `predicate`, and a `subject` or an `object` or both.
facts:
  active: >-
    {upos:VERB}=predicate >holder {}=subject !>passive {} ?>patient {}=object
  passive: >-
    {upos:VERB}=predicate >passive {} >holder {}=object ?>agent {}=subject
  copula: >-
    {}=object >cop {}=predicate >holder {}=subject
  # With no node for it, the predicate is the rule's `lemma`.
  apposition:
    pattern: '{}=subject >appos {}=object'
    lemma: be
