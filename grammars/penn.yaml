# The default treebank profile: what to strip from Penn-style trees, and what to repair.
# Copy it and pass the copy as --profile. A key that is left out does nothing.

# Labels at the top of a tree that become ROOT, as an unlabelled bracket does.
# A tree with any other label is put under a new ROOT.
root_labels: [TOP, S1, VROOT]

# For other ways to write leaves, add `dialect:` with escaped, spaced, bracketed or lemmas.

# NP-SBJ-1 and NP=2 become NP. Labels such as -LRB-, v-fin and the tag PRO-N stay whole.
strip_function_tags: true

# (NP (NP ...)) becomes (NP ...). Deleting traces leaves many such repeats.
collapse_repeats: true

# Words with these tags go, and so do the phrases that this leaves empty.
delete_tags:
  - -NONE-  # traces and other empty elements
  - SU      # MASC: the end of a spoken unit
  - CODE    # MASC: markup, but for the repairs below

# Phrases that go with all their words, such as EDITED for speech repairs.
delete_phrases: []

# Old label: new label, for tags and phrases alike.
relabel:
  ADVP|PRT: ADVP
  PRT|ADVP: PRT
  -LSB-: -LRB-
  -RSB-: -RRB-
  -LCB-: -LRB-
  -RCB-: -RRB-

# Text to replace wherever it stands in a word.
replace_in_words:
  RSQUO: "'"
  -LSB-: "["
  -RSB-: "]"
  -LCB-: "{"
  -RCB-: "}"

# Tag, then word: [new tag, new word]. Repairs come before deletion.
repair_leaves:
  CODE:
    "(": [-LRB-, "("]
    ")": [-RRB-, ")"]
    "[": [-LRB-, "["]
    "]": [-RRB-, "]"]
    "{": [-LRB-, "{"]
    "}": [-RRB-, "}"]
    <bracket>: [-LRB-, "["]
    <$$bracket>: [-RRB-, "]"]
    <curly>: [-LRB-, "{"]
    <$$curly>: [-RRB-, "}"]
