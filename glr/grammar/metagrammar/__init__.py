"""The YAML metagrammar, whose rule schemas expand into a unification grammar."""
