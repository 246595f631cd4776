<?xml version="1.0" encoding="ISO-8859-1"?>
<corpus><head/><body>
<s id="s1"><graph root="v"><terminals>
<t id="a" word="Gern" pos="ADV"/><t id="b" word="hat" pos="V"/><t id="c" word="-" pos="$("/>
<t id="d" word="Anna" pos="N"/><t id="e" word="gesungen" pos="V"/><t id="f" word="." pos="$."/>
</terminals><nonterminals>
<nt id="p" cat="VP"><edge idref="a"/><edge idref="e"/><secedge idref="d"/></nt>
<nt id="q" cat="S"><edge idref="p"/><edge idref="b"/><edge idref="d"/></nt>
<nt id="v" cat="VROOT"><edge idref="q"/><edge idref="f"/></nt>
</nonterminals></graph></s></body></corpus>
