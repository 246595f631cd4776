"""Packed forests, and the decoders that choose trees from them."""
