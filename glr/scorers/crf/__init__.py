"""The globally normalised neural scorer."""
