"""Files, progress, workers and other helpers that know nothing of parsing."""
