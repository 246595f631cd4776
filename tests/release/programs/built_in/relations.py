import glr

for relation in glr.load().relations("Owls hunt mice.", threshold=0.5):
    print(relation.type, relation.head, relation.dependent, f"{relation.weight:.2f}")
