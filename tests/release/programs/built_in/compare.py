import glr

rows = glr.compare(None, "grammars/english.mrg", ["pcfg", "inui"])
print(rows)
print(rows[0]["scorer"], rows[0]["f1"])
