import pytest

from glr.text.language import English

FAMILY = "👩🏽\u200d👩\u200d👧"


def tokens_of(text):
    return [text[start:end] for start, end in English().tokenise(text)]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (" owls  hunt\tmice \r\n", "owls hunt mice"),
        ("owls\u00a0hunt,\u2009mice", "owls hunt , mice"),
        ("I can't, she won’t, DON'T", "I ca n't , she wo n’t , DO N'T"),
        ("You shouldn't've", "You should n't 've"),
        ("Cannot, gonna, 'tis", "Can not , gon na , 't is"),
        ("the owls' and O'Neill's o'clock", "the owls ' and O'Neill 's o'clock"),
        ("get 'em goin' in the '90s", "get 'em goin' in the '90s"),
        ("a 'cabin' and ‘em’", "a ' cabin ' and ‘ em ’"),
        ("“Owls,” he said (twice).", "“ Owls , ” he said ( twice ) ."),
        ("``Owls,'' it 's said , is n't it", "`` Owls , '' it 's said , is n't it"),
        ("well-known non-profit e-mail", "well - known non-profit e-mail"),
        ("anti-owl-like once-a-day pre- and", "anti-owl - like once - a - day pre - and"),
        ("and/or 1/2 mg/kg n/a", "and / or 1/2 mg / kg n/a"),
        ("(see https://example.org/a_(b)?c=1).", "( see https://example.org/a_(b)?c=1 ) ."),
        ("example.com/a-b, jo.b-c@example.org.", "example.com/a-b , jo.b-c@example.org ."),
        ("@owl #birds #1 AT&T C++ &amp;", "@owl #birds # 1 AT&T C++ &amp;"),
        ("$1,200.50, 5%, US$3, .5, -4", "$ 1,200.50 , 5 % , US$ 3 , .5 , -4"),
        ("[1,2] 3-4 at 10:30 on 2024-01-31", "[ 1 , 2 ] 3 - 4 at 10:30 on 2024-01-31"),
        ("5km 37°C 9p.m. 21st 1990s", "5 km 37 °C 9 p.m. 21st 1990s"),
        ("Dr. J. Smith, Ph.D., e.g. in the U.S.", "Dr. J. Smith , Ph.D. , e.g. in the U.S."),
        ("See Fig. 2 or eat a fig.", "See Fig. 2 or eat a fig ."),
        ("Well... no--yes—so…", "Well ... no -- yes — so …"),
        ("Call f(x ) :-) -LRB-", "Call f ( x ) :-) -LRB-"),
        ("great:) <3 what?!", "great :) <3 what ?!"),
        (f"hi{FAMILY}❤️🇬🇧🇫🇷1️⃣", f"hi {FAMILY} ❤️ 🇬🇧 🇫🇷 1️⃣"),
        (
            "cafe\u0301, हिन्दी। Привет! 你好，世界。",
            "cafe\u0301 , हिन्दी । Привет ! 你好 ， 世界 。",
        ),
        ("", ""),
    ],
)
def test_conventions(text, wanted):
    assert tokens_of(text) == wanted.split()


def test_a_marked_name_is_one_token_with_the_offsets_of_its_inner_text():
    text = "In (<w> New York</w>'s) parks"
    assert tokens_of(text) == ["In", "(", "New York", "'s", ")", "parks"]
    assert English().tokenise(text)[2] == (8, 16)


@pytest.mark.parametrize("text", ["<w>New York", "<w> </w>", "New</w>", f"<w>{'a ' * 200}</w>"])
def test_broken_marking_is_ordinary_text(text):
    assert "".join(tokens_of(text)) == text.replace(" ", "")
