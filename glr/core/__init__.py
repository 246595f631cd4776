"""The types that every stage shares: sentences, trees, lattices, forests and relations."""
