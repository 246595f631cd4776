import glr

parser = glr.load()
print(parser.parse("The owl hunts mice.").best())
print(parser.relations("I saw the man in the park."))
