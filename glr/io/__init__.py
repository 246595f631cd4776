"""Every reader and writer, and the model file."""
