"""The small neural network that the default tagger and the lexical scorer share."""
