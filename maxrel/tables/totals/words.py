"""What people and report writers call a row that sums up others."""

import re
from collections.abc import Container

from maxrel.tables.spelling import folded, half_width

_WORDS = {
    "sum": r"total g[ée]n[ée]ral|totale complessivo"
    r"|(grand|sub|group|page|report|sous|gran)?[ -]?tota+l(e?s|[eit])?"
    r"|sum|(zwischen|gesamt|end)?summe|(teil|gesamt)?ergebnis|(ins)?gesamt|summ?a|somm[ae]|soma|razem|celkem"
    r"|toplam|(общий |промежуточный )?итог[ои]?|всего|сумма|разом|всього|[合小総总][計计]|합계|소계"
    r"|[σ∑]|\*{1,5}",
    "mean": r"(grand |overall )?(average|avg|mean)|mt[tb][fr]|mittel(wert)?|durchschnitt|moyenne|promedio"
    r"|m[eé]dia|gemiddelde|średnia|среднее|середнє|平均[値值]?|평균|[ø⌀]",
    "other": r"median|min(imum)?|max(imum)?|count|anzahl|st(andar)?d?\.? ?dev(iation)?|sd|variance"
    r"|(number|no\.?) of \w+",
}
_PATTERNS = {kind: re.compile(rf"(?<!\w)(?:{words})(?!\w)") for kind, words in _WORDS.items()}
_FILLER = re.compile(r"\b(of|for|all|the|by|für|de|по)\b|\(\d+[^)]*\)")

ANY_WORD = "(?i)" + "|".join(_WORDS.values())
"""A pattern that every such label holds, and others may."""


def meaning(label: str, names: Container[str]) -> tuple[str | None, bool]:
    """The statistic that a label mentions, and whether it says no more than that.

    It may add one of ``names``, folded: ``North Total`` or ``Mean life``, but not ``Total loss``.
    """
    text = half_width(label).casefold()
    for kind, pattern in _PATTERNS.items():
        if found := pattern.search(text):
            rest = text[: found.start()] + " " + text[found.end() :]
            rests = [folded(words) for words in (rest, _FILLER.sub(" ", rest))]
            return kind, any(words in names or not re.search(r"\w", words) for words in rests)
    return None, False
