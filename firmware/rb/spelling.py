"""What a word that is not a known name may mean. It is imported only then, which spares the heap."""

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable

# Each table is one string, because CircuitPython would keep short ones for ever. The typed words are
# written as `_plain` leaves them, and an entry counts only where its name is one of those on offer.
_SYNONYMS = (
    "progressive=240p,288p,noninterlaced interlaced=480i,576i,interlace true=on,yes,1 false=off,no,0 "
    "ntsc=ntscm pal=palb,palg,palbg,pald,palk,paldk,palh,pali pal-n=palnc six-phase=6phase "
    "checkerboard=chequerboard"
)
# These are only suggested, since they could mean something else.
_RELATED = (
    "crosshatch=grid,lines,convergence,linearity,geometry dots=convergence,focus "
    "smpte=colourbars,colourbar,bars,bar bars75=colourbars,colourbar,bars,bar bars100=bars,bar "
    "steps10=greyscale,greysteps,greybars,staircase,stairs ramp=greyscale,gradient,greyramp "
    "checkerboard=chessboard,chess,checkers,chequer,checks monoscope=testcard pluge=brightness,blacklevel "
    "red=purity magenta=purple,pink overscan=safearea multiburst=sweep,resolution uploaded=image,text "
    "standard=system,norm,format scan=interlace,interlaced,progressive source=input "
    "defaults=reset restart=reset,reboot help=?"
)
_SHORTEST = 3
_LONG = 7  # From this many letters, a word may have two mistakes.


def _plain(word: str) -> str:
    for mark in "-_./":
        word = word.replace(mark, "")
    return word.replace("gray", "grey").replace("color", "colour")


def _listed(table: str, plain: str, names: "Iterable[str]") -> list[str]:
    found = []
    for entry in table.split():
        name, _, words = entry.partition("=")
        if name in names and plain in words.split(","):
            found.append(name)
    return found


def _mistakes(typed: bytes, name: bytes) -> int:
    """Letters added, left out or wrong. Two neighbours that are swapped count as one."""
    before = row = list(range(len(name) + 1))
    for i in range(len(typed)):
        earlier, before, row = before, row, [i + 1]
        for j in range(len(name)):
            best = min(row[j] + 1, before[j + 1] + 1, before[j] + (typed[i] != name[j]))
            if i and j and typed[i] == name[j - 1] and typed[i - 1] == name[j]:
                best = min(best, earlier[j - 1] + 1)
            row.append(best)
    return row[-1]


def usual(typed: str, names: "Iterable[str]") -> str:
    """The name of which this is another spelling, or nothing."""
    plain = _plain(typed)
    for name in names:
        if _plain(name) == plain:
            return name
    # As a number, -1 or .1 is not 1.
    return "".join(_listed(_SYNONYMS, typed if plain.isdigit() else plain, names))


def nearest(typed: str, names: "Iterable[str]") -> list[str]:
    """The names that were likely meant. There may be none."""
    plain = _plain(typed)
    found = _listed(_RELATED, plain, names)
    if found or len(plain) < _SHORTEST:
        return found
    plains = [(_plain(name), name) for name in names]
    found = [name for each, name in plains if plain in each]
    for most in range(1, 2 + (len(plain) >= _LONG)):
        alike = [pair for pair in plains if abs(len(pair[0]) - len(plain)) <= most]
        found = found or [name for each, name in alike if _mistakes(plain.encode(), each.encode()) <= most]
    return found or [name for each, name in plains if plain.startswith(each)]


def hint(typed: str, names: "Iterable[str]", kind: str = "") -> str:
    """The end of a refusal: what was likely meant, or else, with `kind`, all of the names."""
    found = nearest(typed, names)
    shown = [name.upper() if kind == "commands" else name for name in found or names]
    if found:
        return "; did you mean %s?" % " or ".join(shown)
    return "; the %s are %s" % (kind, ", ".join(shown)) if kind else ""
