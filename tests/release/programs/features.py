import glr

forest = glr.load("grammars/agreement.fcfg").parse("this owl sleeps")
forest.best().labelled("features")  # a Tree
forest.features(4)["agr"]["num"]  # "sg": node 4 is the subject
