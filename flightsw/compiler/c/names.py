"""The source's names as identifiers of C."""

import re
import unicodedata
from collections.abc import Iterable

_RESERVED = re.compile(
    r"auto|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if"
    r"|inline|int|long|register|restrict|return|short|signed|sizeof|static|struct|switch|typedef"
    r"|union|unsigned|void|volatile|while|bool|true|false|asm|typeof|typeof_unqual|alignas|alignof"
    r"|constexpr|nullptr|static_assert|thread_local|linux|unix|i386|main"
    # What the headers and the rest of the program declare.
    r"|fx|saved|unsaved|words|Wide|Format|Site|Integer|Product|(Block|Fixed)[\dx]+|u?int\w+_t"
    r"|[A-Z][A-Z\d_]{2,}|(fx|int|kernel|port|flight|table|constant)_\w+"
)


class Names:
    """Gives out identifiers that differ from one another and from all that C keeps."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)

    def new(self, wanted: str, prefix: str = "") -> str:
        stem = prefix + re.sub(r"[^A-Za-z0-9_]", _spelt, wanted)
        if not stem[:1].isalpha() or (not prefix and _RESERVED.fullmatch(stem)):
            stem = f"the_{stem.lstrip('_')}"
        name, number = stem, 1
        while name in self.taken:
            name = f"{stem}_{(number := number + 1)}"
        self.taken.add(name)
        return name


def _spelt(letter: re.Match[str]) -> str:
    """A Greek letter by its name, and anything else as an underscore."""
    words = unicodedata.name(letter[0], "").lower().split()
    return words[-1] if words[:1] == ["greek"] else "_"


def comment(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else " " for letter in text)
    return "/* {} */".format(re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", shown))


def string(text: str) -> str:
    plain = (
        chr(b) if 31 < b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in text.encode()
    )
    return '"{}"'.format("".join(plain))
