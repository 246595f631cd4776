"""What can be read off a weighted forest."""
