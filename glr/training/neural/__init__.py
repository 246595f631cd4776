"""Training the network: the encoder, with its heads for tags, actions, spans and arcs."""
