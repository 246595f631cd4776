start: S
tags: [CD, PRP$]
rules:
  - S -> NP VP
  - NP -> N [0.6] | CD N | PRP$ N
  - VP -> V NP | V 'for' NP
lexicon:
  N: [owls: 0.4, mice, barn owls]
  V: [hunt, look]
