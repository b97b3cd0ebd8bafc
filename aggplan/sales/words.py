"""What the words of a heading say about its column. Every such list is here."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNITS = {
    word: unit
    for unit, spellings in {
        "year": "y yr year years fy jahr gj geschaftsjahr annee an ano anno jaar exercice",
        "half": "h half halbjahr semester semestre",
        "quarter": "q qtr quarter quarters quartal trimestre kwartaal",
        "month": "m mo mon mth month months monat mois mes mese maand",
        "week": "w wk week weeks kw cw woche semaine semana settimana",
        "period": "p t per period periods periode periodo fortnight season time",
        "day": "d day days tag jour dia giorno dag",
        "date": "date dates datum fecha timestamp ds",
    }.items()
    for word in spellings.split()
}
FISCAL = _set("fy fiscal financial gj geschaftsjahr exercice")
INDEX = _set("# no nr num number id index idx row unnamed")
_PERIOD_QUALIFIERS = _set("calendar cal iso of start starting beginning commencing end ending name accounting posting")
QUANTITY = _set(
    "units unit qty quantity volume sales sold demand orders shipments shipped pcs pieces "
    "absatz menge stuck nachfrage ventes quantite ventas unidades cantidad vendite"
)
HISTORY = _set("actual actuals act history historic historical past sold shipped ist reel real")
FORECAST = _set(
    "forecast forecasts forecasted fcst fcast fc budget budgeted plan planned projection projected predicted "
    "prediction expected estimate estimated outlook target prognose prognos soll "
    "prevision previsione pronostico presupuesto"
)
NOT_SOLD = _set("return returns returned cancelled canceled void credit storno retoure")
ACTUAL = _set("actual actuals act history ist")
# Numbers that are not a period's demand.
OTHER_MEASURE = _set(
    "cost costs price prices revenue turnover margin profit value amount discount % percent pct rate growth change "
    "share variance cumulative cum ytd mtd stock inventory capacity headcount temperature code sku eur usd gbp $ € £ "
    "umsatz preis kosten bestand nettowert prix cout precio"
)
TOTAL = _set(
    "total totals totale totales totaal subtotal subtotals grandtotal sum summe zwischensumme gesamt gesamtsumme "
    "gesamtergebnis ergebnis somme suma average avg mean ytd all overall"
)
_SPREAD = _set("sd std stdev stddev dev deviation sigma \u03c3 spread rmse cv standardabweichung ecart")
_SPREAD_QUALIFIERS = _set("s d st standard error err of in the as mean type % percent pct relative")


def folded(text: str) -> str:
    """Lower case, without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))


@lru_cache(maxsize=50_000)
def words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d_]+|[%#$€£]", folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200]))))


def period_unit(heading: str) -> str | None:
    """The unit that a heading names, if it names nothing else: `Fiscal week no.`, but not `Sales per week`."""
    found = words(heading)
    units = {UNITS[word] for word in found & UNITS.keys()}
    if "date" in units:
        return "date"
    if found - UNITS.keys() - FISCAL - INDEX - _PERIOD_QUALIFIERS or re.search(r"\d", heading):
        return None
    return next((unit for unit in ("day", "week", "month", "quarter", "half", "period", "year") if unit in units), None)


def says_forecast(text: str) -> bool:
    found = words(text)
    return not found & HISTORY and bool(found & FORECAST or ("mean" in found and found <= QUANTITY | {"mean"}))


def spread_subject(heading: str) -> frozenset[str] | None:
    """For a heading with a word for a spread, its other words: none for `Std dev`, `cost` for `Std cost`."""
    found = words(heading)
    if not (found & _SPREAD or found >= {"s", "d"} or found >= {"standard", "error"}):
        return None
    return found - _SPREAD - _SPREAD_QUALIFIERS - QUANTITY - FORECAST
