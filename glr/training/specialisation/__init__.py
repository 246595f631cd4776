"""Learning a specialised grammar (Sima'an, chapter 4)."""
