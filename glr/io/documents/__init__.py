"""Documents with markup or fields, as the text that is to be parsed."""
