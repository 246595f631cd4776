"""`glr explore`: a page, served on loopback, for looking at a forest."""
