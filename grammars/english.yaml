# A small grammar of English, for trying the parser. Its probabilities are made up, and it has no
# agreement. Alternatives without a probability share equally what the others leave.
start: ROOT

rules:
  - ROOT -> S [0.4] | S Stop [0.4] | Q | Q QMark
  - S -> NP VP [0.95] | S Conj S

  # Questions
  - Q -> Aux NP VP [0.4] | Cop NP Pred [0.15] | Wh VP [0.15] | Wh Aux NP Gap | WhAdv Aux NP VP

  # Noun phrases
  - NP -> Det Nom [0.38] | Pro [0.2] | Nom [0.13] | Name [0.08]
  - NP -> NP PP [0.12] | NP Conj NP [0.05] | NP RelC [0.04]
  - Nom -> N [0.83] | Adj Nom
  - PP -> P NP

  # Relative clauses. A Gap is a verb phrase that lacks an object.
  - RelC -> Rel VP [0.6] | Rel NP Gap
  - Gap -> V [0.85] | V P

  # Verb phrases
  - VP -> V NP [0.42] | V [0.15] | VP PP [0.18] | Cop Pred [0.07]
  - VP -> Aux VP | VP Adv | VP Conj VP | V Comp S
  - Pred -> Adj [0.5] | NP | PP

lexicon:
  Det: [the: 0.5, a: 0.2, The, A, an, every, my, some, that, this]
  Pro: [I: 0.2, you, he, she, it, we, they, me, him, her, us, them, You, He, She, It, We, They]
  Name: [Kim, Lee, Sandy, London]
  N: [man, men, woman, women, child, children, dog, dogs, cat, cats, owl, owls, Owls, mouse, mice,
      Mice, fish, park, garden, hill, barn, forest, night, telescope, book, tea, saw, hunt]
  V: [see, sees, saw, hunt, hunts, hunted, chase, chases, chased, like, likes, liked, eat, eats,
      ate, read, reads, sleep, sleeps, slept, walk, walks, walked, think, thinks, said, fish]
  Adj: [old, young, big, small, brown, quiet, hungry]
  Adv: [quickly, quietly, often, today]
  P: [in: 0.3, with: 0.2, on, at, near, to, from, under, like]
  Aux: [do, does, did, can, will, Do, Does, Did, Can, Will]
  Cop: [is, are, was, were, Is, Are, Was, Were]
  Conj: [and: 0.7, or, but]
  Rel: [that, who, which]
  Comp: [that]
  Wh: [who, what, Who, What]
  WhAdv: [where, when, why, Where, When, Why]
  Stop: ["."]
  QMark: ["?"]
