"""Part-of-speech taggers, and the tag models that feed their output to the parser."""
