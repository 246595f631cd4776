"""Tree fragments: choosing them, weighing them, and matching them on a forest."""
