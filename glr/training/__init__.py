"""Building models, and training what they hold."""
