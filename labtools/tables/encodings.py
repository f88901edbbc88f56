"""From bytes to text. Without a mark, the code page is the one that gives the likeliest words."""

import codecs
import math
import re

from labtools.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each language's letters beyond ASCII: the common ones, the less common, and the rare.
_GERMAN, _FRENCH = ("", "äöüß", ""), ("é", "àèêç", "âîôùûëïœ")
_POLISH, _CZECH = ("łęą", "żóśćń", "ź"), ("áí", "éěřčšžýů", "úňťďóľôä")
_RUSSIAN = ("оеаинтсрвлкмдпуі", "яыьгзбчйхжшю", "цщэфъёїєґ")
_WESTERN = (
    _GERMAN,
    _FRENCH,
    ("", "áéíóñãçõê", "úüâôà"),  # Spanish and Portuguese
    ("", "àèù", "éìò"),  # Italian
    ("äå", "öøæ", "é"),  # Nordic
)
_LANGUAGES = {
    "cp1252": _WESTERN,
    "cp1250": (
        _POLISH,
        _CZECH,
        ("áé", "öőóüí", "úű"),  # Hungarian
        ("ă", "îâşţ", ""),  # Romanian
        ("", "čšžćđ", ""),  # Croatian and Slovene
    ),
    "cp1251": (_RUSSIAN,),
    "cp866": (_RUSSIAN,),
    "cp1253": (("αοιετσνηυρπκμλ", "ςάίέόήγωδ", "χθύφβώξζψϊ"),),
    "cp1254": (("ıüşç", "ğö", "âîû"),),
    "cp850": _WESTERN,
    "cp852": (_POLISH, _CZECH),
    "mac_roman": _WESTERN,
}
_SHARES, _FOREIGN = (0.03, 0.008, 0.001), 1e-6
_EAST_ASIAN = ("cp932", "gb18030")
_VOWELS = set("aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýąęěůőűăıœ")
_SIGNS = re.compile(r"(?<![^\W_])(?:[µμ][mVAsgl]|°[CF]?|[mk]?[ΩΩ]|m[²³]|±)(?![^\W_])")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")


def decode(content: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "")
    head = content[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding else content.decode(_code_page(content), "replace")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name} is neither text nor a spreadsheet. Save it as CSV or xlsx.")
    return text


def _code_page(content: bytes) -> str:
    """A library's guess needs more words than a header has, so only Asian text is left to one."""
    lines = (line for line in content[:1_000_000].splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))[:3000]
    scores = {page: _likelihood(sample.decode(page, "replace"), page) for page in _LANGUAGES}
    best = max(scores, key=scores.__getitem__)
    if scores[best] < math.log(_SHARES[-1]) * sum(byte > 127 for byte in sample):
        from charset_normalizer import from_bytes

        guesses = from_bytes(content[:100_000], cp_isolation=list(_EAST_ASIAN))
        likely = {
            page for guess in guesses if guess.chaos < 0.1 for page in guess.could_be_from_charset
        }
        if re.search(rb"[\x81-\xfe]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
            return next((page for page in _EAST_ASIAN if page in likely), best)
    return best


def _likelihood(text: str, page: str) -> float:
    """The logarithm of the chance of these letters, in the page's language that suits them best."""
    signs = sum(not letter.isascii() for sign in _SIGNS.findall(text) for letter in sign)
    words = [word for word in _WORD.findall(_SIGNS.sub(" ", text)) if not word.isascii()]
    letters = [c for word in words for c in word.replace("İ", "ı").lower() if not c.isascii()]

    def chance(language: tuple[str, ...]) -> float:
        shares = {c: share for group, share in zip(language, _SHARES, strict=True) for c in group}
        return sum(math.log(shares.get(letter, _FOREIGN)) for letter in letters)

    rarity = 1.5 * (not page.startswith("cp125"))  # Windows has its own code pages
    return -signs - rarity + max(map(chance, _LANGUAGES[page])) - sum(map(_oddness, words))


def _oddness(word: str) -> float:
    """Two scripts in one word, capitals inside it, and runs of vowels or of consonants."""
    if any(letter >= "\u0370" for letter in word):
        odd = 8.0 * any(letter.isascii() for letter in word) + 3 * (len(word) == 1)
    else:
        sounds = [letter in _VOWELS for letter in word.lower()]
        runs = zip(sounds, sounds[1:], sounds[2:], strict=False)
        odd = 1.5 * sum(a == b == c for a, b, c in runs)
    return odd + 4 * (not (word.isupper() or word[1:] == word[1:].lower()))
