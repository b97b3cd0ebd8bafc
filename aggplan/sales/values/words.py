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
PROPHETS_QUANTITY = "y"  # beside `ds`, in the formats of Prophet and Nixtla
FISCAL = _set("fy fiscal financial gj geschaftsjahr exercice")
INDEX = _set("# no nr num number id index idx row unnamed")
_PERIOD_QUALIFIERS = _set("calendar cal iso of start starting beginning commencing end ending name accounting posting")
COUNT = _set(
    "units unit qty quantity quantities pcs pieces cnt menge stuck anzahl quantite quantita unidades cantidad aantal "
    "quantidade antal ilosc mnozstvi miktar количество"
)
QUANTITY = COUNT | _set("volume sales sold demand orders shipments shipped absatz nachfrage ventes ventas vendite")
HISTORY = _set("actual actuals act history historic historical past sold shipped ist reel real")
FORECAST = _set(
    "forecast forecasts forecasted fcst fcast fc budget budgeted plan planned projection projected predicted "
    "prediction expected estimate estimated outlook target prognose prognos soll "
    "prevision previsione pronostico presupuesto"
)
VERSION = _set("version scenario revision snapshot cycle variant szenario")
ACTUAL = _set("actual actuals act history ist")
MONEY = _set(
    "cost costs price prices revenue turnover margin profit amount amt discount eur usd gbp $ € £ "
    "umsatz preis kosten nettowert betrag prix cout montant precio importe"
)
# Amounts that are negative on a credit note alone, and those that may be so on any sale.
WORTH = _set("amount amt revenue turnover value total sales price umsatz nettowert betrag montant importe")
NO_WORTH = _set("profit margin discount change variance growth stock inventory balance")
# Numbers that are not a period's demand.
OTHER_MEASURE = MONEY | _set(
    "value % percent pct rate growth change share variance cumulative cum ytd mtd stock inventory capacity headcount "
    "temperature code sku bestand"
)
TOTAL = _set(
    "total totals totale totales totaal subtotal subtotals grandtotal sum summe zwischensumme gesamt gesamtsumme "
    "gesamtergebnis ergebnis somme suma average avg mean ytd all overall"
)
AVERAGE = _set("average avg mean")
_SPREAD = _set("sd std stdev stddev dev deviation sigma \u03c3 spread rmse cv standardabweichung ecart")
_SPREAD_QUALIFIERS = _set("s d st standard error err of in the as mean type % percent pct relative")
# Which of several quantities or amounts a heading means.
_MEASURE_QUALIFIERS = _set(
    "of in per on net gross order ordered invoiced billed delivered returned returns received produced open pending "
    "opening closing hand last this prior previous working list each line count number no tax low high lower upper"
)
_MEASURES = QUANTITY | HISTORY | FORECAST | OTHER_MEASURE | _SPREAD | _MEASURE_QUALIFIERS | TOTAL
_LONG_UNITS = frozenset(word for word in UNITS if len(word) > 1)  # a single letter may be a size

# Headings of labels.
PRODUCT = _set(
    "product products item items sku skus article articles material part model lineitem asin upc ean gtin "
    "artikel artikelnummer artikelnr produkt produit producto articulo articolo prodotto"
)
DESCRIPTION = _set("description name bezeichnung designation descripcion")
FAMILY = _set("group groups category subcategory family line class brand type gruppe warengruppe famille familia")
IDENTIFIER = _set("# no nr num number id code sku zip ref reference nummer")
_PRODUCT_QUALIFIERS = _set(
    "order invoice line lines title variant internal service services finished inventory stock master seller merchant "
    "key full display desc our or de del du nom nombre codigo"
)
OTHER_LABEL = _set(
    "customer customers client account buyer kunde cliente region country state city store shop branch channel "
    "warehouse site plant location territory market segment salesperson rep vendor supplier status stage statut estado "
    "currency uom einheit order invoice document transaction note notes comment comments remark version scenario"
)
_NAMED = _set(
    "customer customers client account buyer kunde cliente store shop vendor supplier salesperson rep "
    "region country city territory market branch site plant brand family"
)
# Values of a label that say that nothing was sold. Those of the second kind may mean something else.
NOT_SOLD = _set(
    "cancelled canceled cancel cancellation void voided refund refunded return returns returned quote quotation quotes "
    "quotations rejected declined deleted storno storniert retoure gutschrift angebot annule annulee devis cancelado "
    "cancelada anulado anulada devolucion annullato preventivo geannuleerd offerte anulowane "
    "erstattung ruckerstattung ruckgabe rucksendung stornierung remboursement rembourse retour annulation reembolso "
    "reembolsado cancelacion cotizacion rimborso reso terugbetaling"
)
PERHAPS_NOT_SOLD = _set(
    "draft proforma forma lost failed unavailable expired credit sample test transfer estimate purchase adjustment "
    "consumption scrap"
)
_STATUS = _set("status state stage type statut estado stato")
_DOCUMENT = _set(
    "order orders sales sale sent by fully partially pro note notes memo invoice customer is was flag auftrag"
)
_DELIVERED = _set("delivered shipped dispatched despatched fulfilled geliefert livre entregado")
_STILL_OPEN = _set("open outstanding remaining pending backorder backordered undelivered unshipped offen")
# Headings in a list of stock or of open orders. Those of the stock on hand come the most telling first.
ON_HAND = (_set("hand onhand physical unrestricted"), _set("stock inventory balance bestand lagerbestand"))
NO_QUANTITY = (
    MONEY
    | IDENTIFIER
    | _set(
        "value valuation rate weight reserved allocated min max safety reorder "
        "incoming outgoing opening transit bin lot batch pos year"
    )
)
DUE = _set("due delivery deliver requested promised required ship need needed scheduled liefertermin lieferdatum")
COUNTED_ON = _set("date datum as of at on stock snapshot count counted export period month stichtag")
NOT_USABLE = _set("blocked quarantine quarantined damaged defective scrap expired rejected inspection hold gesperrt")
UNIT_OF_MEASURE = _set("uom unit units of measure einheit me")
ORDERED = _set("order ordered placed created entered booked auftragsdatum bestelldatum")
_YES = frozenset({"yes", "y", "true", "1", "x", "ja", "wahr", "oui", "si"})
KNOWN = _MEASURES | _LONG_UNITS | PRODUCT | DESCRIPTION | FAMILY | IDENTIFIER | OTHER_LABEL
IN_A_LIST = KNOWN.union(DUE, *ON_HAND) - TOTAL


def folded(text: str) -> str:
    """Lower case, without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(c))


@lru_cache(maxsize=50_000)
def words(text: str) -> frozenset[str]:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])", " ", text[:200])
    return frozenset(part for word in re.findall(r"[^\W\d_]+|[%#$€£]", folded(apart)) for part in _parts_of(word))


def _parts_of(word: str) -> tuple[str, ...]:
    """`orderdate` is two words that we know."""
    cuts = () if word in KNOWN or len(word) < 6 else range(3, len(word) - 1)
    return next(((word[:cut], word[cut:]) for cut in cuts if word[:cut] in KNOWN and word[cut:] in KNOWN), (word,))


def period_unit(heading: str) -> str | None:
    """The unit that a heading names, if it names nothing else: `Fiscal week no.`, but not `Sales per week`."""
    found = frozenset() if heading == PROPHETS_QUANTITY else words(heading)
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


def says_quantity(heading: str) -> bool:
    return heading == PROPHETS_QUANTITY or bool(words(heading) & (QUANTITY | HISTORY | FORECAST))


def counts_sales(heading: str) -> bool:
    """`Qty` and `Units sold`, but not `Qty returned` or `Unit weight`, nor `Sales`, which may be money."""
    found = words(heading)
    others = _set("returned returns received produced open pending opening closing hand last prior previous per")
    is_another = found & (OTHER_MEASURE | FORECAST | NOT_SOLD | others)
    return bool(found & COUNT - {"unit"} or found == {"unit"}) and not is_another


def says_what_is_measured(text: str) -> bool:
    """As `Qty`, `Price` and `Forecast` do, and `Net` does not."""
    is_another = bool(words(text) & OTHER_MEASURE - IDENTIFIER) or spread_subject(text) is not None
    return says_quantity(text) or says_forecast(text) or is_another


def only_measures(text: str) -> bool:
    """Whether it says what is measured, and names no product: `Net amount`, but not `Value pack` or `Budget 200`."""
    if text == PROPHETS_QUANTITY:
        return True
    found, has_model_number = words(text), re.search(r"(?<!\d)(?!000|(19|20)\d\d\b)\d", text)
    return bool(found) and found <= _MEASURES | _LONG_UNITS and not has_model_number


def names_only_a_measure(heading: str) -> bool:
    """`Forecast` and `sd` head no periods, whatever their numbers look like, but `Forecast month` may."""
    return says_what_is_measured(heading) and not words(heading) & _LONG_UNITS


def only_totals(text: str) -> bool:
    """`Grand total` and `All products`, but not `Total Fitness`."""
    found = words(text)
    rest = found - TOTAL - PRODUCT - FAMILY - OTHER_LABEL - QUANTITY - _LONG_UNITS
    return bool(found & TOTAL) and rest <= {"grand", "sub", "of", "for", "general", "regions", "stores", "monthly"}


def heads_products(heading: str) -> bool:
    """`Item code` and `Product`, but not `Item status`, `Product group` or `Items sold`."""
    found = words(heading)
    if found in ({"unique", "id"}, {"stock", "code"}):
        return True
    if found & IDENTIFIER - {"sku"} and found & {"order", "invoice"} and "lines" not in found:
        return False  # the number of a line
    if "line" in found and not found & {"item", "order"}:
        return False  # a product line is a family
    return bool(found & PRODUCT) and found <= PRODUCT | IDENTIFIER | DESCRIPTION | _PRODUCT_QUALIFIERS


def heads_names(heading: str) -> bool:
    found = words(heading)
    return heads_products(heading) or (bool(found & _NAMED) and found <= _NAMED | PRODUCT | IDENTIFIER | DESCRIPTION)


def heads_labels(heading: str) -> bool:
    """Whether it is made of words for labels alone, as `Customer no.` is and `Product A` is not."""
    found, known = words(heading), PRODUCT | DESCRIPTION | FAMILY | IDENTIFIER | OTHER_LABEL
    is_known = bool(found) and (found <= known or found in ({"unique", "id"}, {"stock", "code"}))
    return is_known and not re.search(r"\d", heading)


def says_not_sold(value: str, heading: str, among: frozenset[str]) -> bool:
    """`Cancelled` and `Credit note`, or `Yes` under `Voided`; but not `Void Ltd`."""
    found = words(heading if value.lower() in _YES else value)
    is_credit_note = "credit" in found and bool(found & {"note", "notes", "memo"})
    says_no_more = found <= NOT_SOLD | PERHAPS_NOT_SOLD | _DOCUMENT
    is_status = bool(words(heading) & _STATUS) and not found & {"not", "no", "non", "nicht"}
    return bool(found & among or is_credit_note) and (says_no_more or is_status)


def delivery_role(heading: str) -> str | None:
    """Say whether a heading is of what has been "delivered" or of what is still "open", if of either."""
    found = words(heading)
    rest = found - _DELIVERED - _STILL_OPEN - COUNT - _set("date on actual to still be total")
    if rest or not found & (_DELIVERED | _STILL_OPEN):
        return None
    return "open" if found & (_STILL_OPEN | {"be"}) else "delivered"


def heads_a_status(heading: str) -> bool:
    return bool(words(heading) & _STATUS - {"type"})


def order_status(value: str) -> str | None:
    """Say whether a status marks a line as "delivered" or as still "open", if as either."""
    found = words(value)
    if found & (_STILL_OPEN | _set("confirmed released new partial partially partly not")):
        return "open"
    return "delivered" if found & (_DELIVERED | _set("invoiced closed complete completed done")) else None
