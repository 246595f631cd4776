"""From raw text to sentences, tokens and lemmas."""
