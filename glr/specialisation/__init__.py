"""Grammar specialisation: learning which ambiguity a domain never has (Sima'an 1999, ch. 4)."""
