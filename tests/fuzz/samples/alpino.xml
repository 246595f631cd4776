<?xml version="1.0" encoding="UTF-8"?>
<alpino_ds><node cat="top"><node begin="2" word="-" pt="$("/>
<node cat="s"><node begin="3" word="Anna" pt="N" index="1"/><node begin="1" word="hat" pos="V"/>
<node cat="vp"><node index="1" begin="3"/><node begin="0" word="Gern" pt="ADV"/>
<node begin="4" word="gesungen" pt="V"/></node></node><node begin="5" word="." pt="$."/></node>
<sentence>Gern hat - Anna gesungen .</sentence></alpino_ds>
