# RASP's grammatical relations, for Penn-style trees without function tags or traces.
name: rasp

# Each type, with those that it subsumes.
types:
  dependent: [ta, arg_mod, det, aux, conj]
  arg_mod: [mod, arg]
  mod: [ncmod, xmod, cmod, pmod]
  arg: [subj_dobj, subj, comp]
  subj_dobj: [subj, dobj]
  subj: [ncsubj, xsubj, csubj]
  comp: [obj, pcomp, clausal]
  obj: [dobj, obj2, iobj]
  clausal: [xcomp, ccomp]
  passive: []
