"""Working with spaCy, NLTK and networkx."""
