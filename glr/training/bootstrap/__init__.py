"""Training without full trees (Watson, chapter 5)."""
