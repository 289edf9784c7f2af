"""The ways in which one date is written."""

import datetime
import re
import unicodedata
from typing import Any

import numpy as np

_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari январь января січня",
    "february februar fevrier febrero febbraio fevereiro februari февраль февраля лютого",
    "march marz maerz mrz mars marzo marco maart mrt март марта березня",
    "april avril abril aprile апрель апреля квітня",
    "may mai mayo maggio maio mei маи мая травня",
    "june juni juin junio giugno junho июнь июня червня",
    "july juli juillet julio luglio julho июль июля липня",
    "august aout agosto augustus август августа серпня",
    "september septembre septiembre settembre setembro сентябрь сентября вересня",
    "october oktober octobre octubre ottobre outubro октябрь октября жовтня",
    "november novembre noviembre novembro ноябрь ноября листопада",
    "december dezember decembre diciembre dicembre dezembro декабрь декабря грудня",
)
"""Month names without their accents. Any start of three letters or more that fits one month stands for it."""
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|г(?:ода)?\.?$"
)


def in_each_order(word: str, year_first: bool) -> tuple[Any, Any, Any]:
    """A date as read day first, month first and year first: the same where the form leaves no doubt.

    In 22-Mar-15 the year is taken to be last, as spreadsheets write it, unless ``year_first`` is asked for.
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word[:80].lower().lstrip("'")))
    seconds = 0.0
    if time := _TIME.search(text):
        text, seconds = text[: time.start()], _seconds(time)
    parts = re.findall(r"[0-9]+|[^\s0-9/.,'年月日-]+", _FILLERS.sub(" ", text))
    figures = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) != 3 or len(figures) < 2 or np.isnan(seconds):
        return None, None, None
    if len(figures) == 2:
        month = _month(next(part for part in parts if part not in figures))
        leads = len(figures[0]) == 4 or (year_first and len(figures[1]) < 4 and parts[1] not in figures)
        year, day = figures if leads else figures[::-1]
        return (moment(_year(year), month, int(day), seconds),) * 3
    one, two, three = map(int, figures)
    from_year = moment(_year(figures[0]), two, three, seconds) if len(figures[2]) < 3 else None
    if len(figures[0]) == 4 or "年" in text:
        return (from_year,) * 3
    last = _year(figures[2])
    return moment(last, two, one, seconds), moment(last, one, two, seconds), from_year


def _seconds(time: re.Match[str]) -> float:
    """Seconds since midnight in UTC, or NaN for a time that no clock shows."""
    hour, minute, second = int(time[1]), int(time[2]), float((time[3] or "0").replace(",", "."))
    if hour > (12 if time[4] else 24) or minute > 59 or second >= 61:
        return np.nan
    if time[4]:
        hour = hour % 12 + 12 * (time[4] == "p")
    zone = int(f"{time[5]}1") * (60 * int(time[6]) + int(time[7] or 0)) if time[5] else 0
    return 60 * (60 * hour + minute - zone) + second


def _month(word: str) -> int:
    fits = [month for month, names in enumerate(_NAMES, 1) if f" {word}" in f" {names}"]
    return fits[0] if len(fits) == 1 and len(word) >= 3 else 0


def _year(digits: str) -> int:
    """Two digits stand for 1969 to 2068."""
    if len(digits) == 2:
        return int(digits) + (1900 if int(digits) >= 69 else 2000)
    return int(digits) if len(digits) == 4 else 0


def moment(year: int, month: int, day: int, seconds: float) -> datetime.datetime | None:
    try:
        return datetime.datetime(year, month, day) + datetime.timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None
