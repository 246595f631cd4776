"""From rules to a model: backbones, unification grammars and LR tables."""
