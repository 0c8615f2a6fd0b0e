"""The words of column headings, in English, Spanish, Portuguese, German, French and Italian.

Words are in lower case with no accents. Each group names a sense; `headings.py` has the grammar.
"""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_GROUPS = {
    # Gases
    "o2_pct": "o2 oxygen oxigeno oxigenio sauerstoff oxygene ossigeno",
    "co2_pct": "co2",
    "co2_infrared": "co2i co2ir",
    "co_ppm": "co kohlenmonoxid kohlenstoffmonoxid",
    "no_ppm": "no",
    "no2_ppm": "no2",
    "nox_ppm": "nox",
    "so2_ppm": "so2",
    "h2_ppm": "h2 hydrogen hidrogeno hidrogenio wasserstoff hydrogene idrogeno",
    "hc_ppm": "hc cxhy thc uhc ch4 methane metano methan hydrocarbons hidrocarburos",
    "h2o_pct": "h2o",
    "infrared": "ir ndir",
    "dry": "dry seco seca secos trocken tr sec secs secco secchi",
    "wet": "wet humedo humeda humedos umido umida umidi feucht humide humides",
    # What is measured
    "temperature": "t tc temp tmp temperature temperatura temperatur temperatures",
    "draught": "draught draft tiro tiragem tirage tiraggio tirag tir zug kaminzug",
    "pressure": "p pressure press pres presion pressao druck pression pressione",
    "absolute": "abs absolute absoluta absolut absolue assoluta baro barometric barometrica"
    " barometer atm atmospheric atmosferica atmospherique luftdruck",
    "humidity": "rh hr ur humidity humedad umidade humidade feuchte feuchtigkeit humidite umidita",
    "load": "load firing modulation carga modulacion modulacao last charge carico modulazione",
    "flame": "flame llama chama flamme fiamma",
    "smoke": "smoke sootavg soot opacidad opac russzahl suie nerofumo fuligem",
    "flow": "flow caudal vazao durchfluss debit portata",
    # Where
    "flue": "flue fluegas stack stk exhaust exh chimney fg humo humos chimenea gases fumo fumos"
    " fumaca chamine exaustao escape abgas rauchgas kamin fumee fumees cheminee fumi camino"
    " scarico",
    "gas": "gas gaz",
    "air": "air aire ar luft aria",
    "combustion": "combustion comb comburente comburant combustao combustione verbrennung"
    " verbrennungs intake ansaug",
    "room": "ambient amb ambiente ambiental ambiant ambiante ambiance room sala raum umg umgebung"
    " umgebungs coam indoor",
    "outdoor": "outdoor outside exterior externa externo ext aussen exterieur exterieure esterna"
    " esterno weather oat",
    "fuel": "fuel combustible combustivel combustibile brennstoff oil",
    "water": "water agua wasser eau acqua",
    "in": "in inlet before antes vor entering entrada eintritt entree ingresso feed",
    "out": "out outlet exit leaving supply salida saida austritt sortie uscita after despues nach",
    "water_in": "return retorno rucklauf ruecklauf retour ritorno feedwater",
    "water_out": "impulsion ida vorlauf depart mandata",
    "boiler": "boiler caldera calderas caldeira caldeiras kessel chaudiere caldaia",
    # Columns that hold no quantity
    "date": "date fecha data datum day dia",
    "time": "time hora zeit uhrzeit heure ora orario horario tiempo tempo temps timestamp"
    " datetime zeitstempel zeitpunkt horodatage stamp ts epoch unix elapsed"
    " seconds segundos sekunden timestring localtime",
    "utc": "utc gmt",
    "basis": "basis base",
    "status": "status state estado zustand etat stato",
    # Words that make a column something other than the measurement
    "setting": "setpoint set sp setp stpt target soll sollwert consigna consigne objetivo ref"
    " reference referencia riferimento rif bezug bezugs limit limite grenzwert alarm alarma alarme"
    " allarme threshold trim demand command cmd output bias offset span zero cal calibration range"
    " valve damper fan position nominal rated design sw",
    "corrected": "corr cor corrected corregido corrigido corrige corretto korr norm normalized"
    " normalised normalizado undiluted undil unv unverd unverdunnt uco cok con coaf af free airfree"
    " cond cco cno cnox cso2",
    "computed": "calc calculated computed calculado berechnet calcule calcolato estimated predicted"
    " excess exceso excesso ratio loss losses dew dewpoint rocio orvalho taupunkt rosee rugiada"
    " net nett diff differential delta dp rise efficiency eff",
    "statistic": "max min maximum minimum maximo minimo peak std stdev dev deviation total sum",
    "instrument": "cell life voltage signal raw heater battery pump internal instrument quality"
    " flag error fault valid count counts hours",
    "elsewhere": "dissolved disuelto dissolvido gelost dissous disciolto steam dampf bkg"
    " background",
    # Words that change nothing
    "": "de del da do dos das di dei della des du d la le los of the der im am at por by en em as"
    " value valor valeur valore wert messwert ist istwert actual act pv measured meas medido"
    " medida gemessen mesure mesuree misurato reading lectura leitura level nivel content"
    " contenido teor teneur tenore gehalt rest residual conc concentration concentracion"
    " concentracao konzentration concentrazione avg average mean media medio promedio mittel"
    " mittelwert moyenne smp analyzer analyser analizador analisador analyseur analizzatore"
    " sensor probe sonda sonde zirconia cems dil diluted burner quemador queimador brenner"
    " bruleur bruciatore unit plant economizer economiser eco econ rate relative rel relativa"
    " number num nr numero index indice type tipo name id local vol volume ch channel canal"
    " kanal bacharach na nas nos nei nel dans les economizador economiseur economizzatore"
    " valuey present presentvalue binary",
}
SENSES = {word: sense for sense, words in _GROUPS.items() for word in words.split()}
# Words that an English heading would not use. Those who use them measure in Celsius.
NOT_ENGLISH = _words(
    "temperatura temperatur humo humos chimenea fumos fumaca chamine abgas rauchgas fumee"
    " fumees fumi aire luft aria ambiente th vt tl"
)

HAND_HELD_MAKERS = "testo|ziv|kane|bacharach|w(o|oe|ö)hler|ecom|mru|seitron|sauermann|kimo"
_MAKERS = f"{HAND_HELD_MAKERS}|horiba|servomex|siemens|abb|fuji|gasmet|enerac|ametek|yokogawa"

# Phrases that are read as one word, or as none.
PHRASES = {
    r"carbon monoxide|monoxi?y?d[oe] de carbon[oe]|monossido di carbonio": "co",
    r"carbon dioxide|dioxi?y?d[oe] de carbon[oe]|anidride carbonica|kohlen(stoff)?dioxid": "co2",
    r"nitrogen oxides?|oxides? of nitrogen|\boxidos de nitrogeni?o|\boxydes d azote"
    r"|\bossidi di azoto|stick(stoff)?oxide?|\bno x\b": "nox",
    r"nitric oxide|nitrogen monoxide|monoxido de nitrogeni?o|oxido nitrico|stickstoffmonoxid"
    r"|monoxyde d azote|monossido di azoto": "no",
    r"nitrogen dioxide|dioxido de nitrogeni?o|stickstoffdioxid|dioxyde d azote"
    r"|biossido di azoto": "no2",
    r"sul(f|ph)ur dioxide|dioxido de (azufre|enxofre)|schwefeldioxid|dioxyde de soufre"
    r"|biossido di zolfo|anidride solforosa": "so2",
    r"water vapou?r|vapor de agua|wasserdampf|vapeur d eau|vapore acqueo": "h2o",
    r"\b(total|unburn(ed|t)) (?=hydrocarbons)": "",
    rf"\b({_MAKERS})( ?\d+[a-z]?)?\b": "",
    r"\bnox (as|como|als) no2\b": "nox",
    r"\b(excess|exceso de|excesso de) (?=o2\b|oxygen|oxigen)": "",  # unlike excess air, measured
    r"\bin (?=(the )?(flue|stack|exhaust|abgas))|(?<=. )no (?=gas|ambiente)": "",
    r"\bh2 comp(ensated)?\b": "",
    r"\b(dry|wet) basis\b": r"\1",
    r"\bbase (seca|humeda|umida)\b": r"\1",
    r"\b(sin diluir|no diluido|nao diluido|non dilue|non diluito)\b": "undiluted",
    r"\bno \d+\b": "",
    r"\b(lgr|sen) s n \d+": "",  # the serial numbers of a HOBO logger
    r"\b([atp]i?[tec]|[atp]i|fi?t) \d{2,}\b": "",  # a plant's tag, such as AIT 101
    r"\bo 2\b|^02$": "o2",
    r"^x value$": "time",  # LabVIEW
}

# testo's and other makers' short names. AT, TA and VT depend on their neighbours.
SHORT_NAMES = {
    "flue_temp_c": "ft tf th tg fgt egt agt",
    "air_temp_c": "tl",
    "water_out_temp_c": "hct wtt tcr trad tec tman",
}
# Names of results that only hand-held analyzers log.
HAND_HELD_RESULTS = _words("qa qagr qanet uco counv cocor cond coaf effn effg xair atp")
GERMAN_NAMES = _words("vt zug atp counv coumg wtt")
# In a heating controller's log, AT and TA are the outdoor temperature.
CONTROLLER_WORDS = _words("hk heizkreis kt vl rl ww puffer pumpe mischer soll saugzug einschub")
UNIT_WORDS = _words("unit units uom eu engunits einheit unidad unidade unidades unite unita")
# A status is the instrument's if its heading names no owner, or one of these.
INSTRUMENT_WORDS = _words(
    "analyzer analyser analizador analisador analyseur analizzatore instrument sensor probe sonda"
    " sonde cems"
)
# A status that is ever one of these is the boiler's.
BOILER_STATES = _words(
    "heizen anheizen zundung zunden ausbrand abstellen leistungsbrand feuererhaltung gluterhaltung"
    " heating firing ignition lockout burning encendido bloqueo ignicao chauffe allumage"
)

# Labels of rows that sum up the others.
SUMMARY_WORDS = _words(
    "total totals totale totales subtotal sum suma soma summe somme gesamt average avg mean"
    " median promedio mittelwert moyenne std stdev count"
)
# The same, unless the first column holds labels: then they are the burner's stages.
STAGE_WORDS = _words("min minimum minimo minima max maximum maximo maxima massimo media mittel")

STATES = {
    word: state
    for state, words in {
        "warming": "warming warmup calentando calentamiento aquecendo aufwarmen",
        "calibrating": "calibrating calibration cal zeroing calibrando calibracion calibracao"
        " kalibrierung etalonnage calibrazione",
        "fault": "fault failure error fallo falla averia falha erro fehler storung defaut guasto",
    }.items()
    for word in words.split()
}

# What instruments call the catalogue's fuels. Names that could mean two of them are left out.
FUEL_NAMES = {
    name: fuel
    for fuel, names in {
        "natural-gas": "naturalgas natgas gasnatural erdgas erdgash erdgase gaznaturel gasnaturale",
        "propane": "propano propan",
        "butane": "butano butan",
        "lpg": "glp gpl flussiggas",
        "biogas": "biogaz",
        "hydrogen": "hidrogeno hidrogenio wasserstoff hydrogene idrogeno",
        "gas-oil": "lightoil heizolel gasoleo gasoleoc gasolio diesel oleodiesel fiouldomestique"
        " fioul fod oil2 no2oil fueloil2",
        "fuel-oil": "heavyoil heizols fueloleo fioullourd oliocombustibile oil6 no6oil fueloil6",
        "wood": "holz lena lenha madera bois legna",
        "wood-pellets": "pellets pellet holzpellets",
        "bagasse": "bagazo bagaco",
    }.items()
    for name in names.split()
}
