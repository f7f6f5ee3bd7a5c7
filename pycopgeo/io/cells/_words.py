"""The words of laboratory tables, in many languages. Patterns apply to `fold`ed text."""

from __future__ import annotations

import re
import unicodedata

_LOOKALIKES = str.maketrans(
    dict.fromkeys("′’‘´`ʹʼ＇", "'")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("ϕΦøØ∅⌀ɸ", "φ")
    | dict.fromkeys("【〔", "(")
    | dict.fromkeys("】〕", ")")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff\u00ad")
    | {"ł": "l", "ı": "i", "∕": "/", "⁄": "/"}
)


def _bare(text: str) -> str:
    """Without accents, and with one form of each sign."""
    letters = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES))
    return "".join(x for x in letters if not unicodedata.combining(x)).translate(_LOOKALIKES)


def fold(text: str) -> str:
    """`text` without case, accents, odd spaces or variant forms of a sign."""
    return " ".join((text if text.isascii() else _bare(text)).casefold().split())


def fold_heading(text: str) -> str:
    """`fold`, with spaces for the underscores that programs put between a heading's words."""
    return fold(text).replace("_", " ")


def _any(alternatives: str) -> re.Pattern[str]:
    """One pattern from many, which white space divides."""
    return re.compile("|".join(_bare(alternatives).split()))


# Names of the two quantities, which may be part of a longer word.
COHESION = _any(r"""
    (?<![a-z])[ck]oh[ae]{1,2}[sz]i[oó]n(?!less) [ck]ohe[sz](?:ie|j|ij|yon|io|e)[a-z]{0,2}\b
    kohézió koheesio \bkohesi\b coesão coesione
    coeziune spójno[a-z]+ soudržnost súdržnosť \bcohe?\b \bkoh\b
    [粘黏凝内內][聚着著结結]力 점착력 сцеплени\w* зчепленн\w* кохези\w* συνοχή lực\sdính التماسك
""")
FRICTION = _any(r"""
    fri[ck][tc]ion(?:al|s(?:vinkel)?)? friksjons?(?:vinkel)? \bfric?t?\b reibungs?(?:winkel)?
    scherwinkel shear(?:ing)?\sresistance frottement rozamiento att?rito wrijvings?(?:hoek)?
    tarcia tření trenja frecare súrlódási sürtünme kitkakulma geser \bma\ssát
    [内內]?部?摩[擦阻]角? せん断抵抗角 抗剪角 (?:내부)?\s?마찰각? трени\w* тертя τριβής الاحتكاك
""")
TANGENT = _any(r"""
    \b(?:tan|tg|tang|tangent|tangens)(?![a-z]|\W*-1) \w*[ck]oeff?i[cz]ient\w* \bcoeff?\b beiwert
    系数 係数 係數 계수 коэффициент тангенс
""")

# Which strength is meant. Single letters count as subscripts, in headings only.
KINDS = {
    "peak": _any(r"""
        peak \bpic\b \bpic[c]?o\b \bpiek spitze\w* bruch 峰值 ピーク 첨두 пиков\w*
    """),
    "residual": _any(r"""
        \bresid\w* residual \bres\b \brest(?:wert|scher[a-z]*)?\b
        \brest(?=[ck]oh|reib|wrij|fri|scher) rezid\w* reszt\w* jäännös\w* large\sstrain
        ultimate \bult\b critical(?:\sstate)? \bcrit\b constant\svolume post\W?peak softened
        remou?lded [残殘][余餘留] 잔류 остаточн\w*
    """),
    "undrained": _any(r"""
        undrained \btotal[e]?\b undr[aäe]{1,2}niert\w* non\Wdr[ae]i?n\w+ no\sdrenad\w
        ongedraineerd\w? 不排水 非排水 总应力 全応力 недренир\w*
    """),
    "effective": _any(r"""
        ' e[f]{1,2}e[ck]?t{1,2}i[vf]\w? effectieve efficace \beff\b prime \bdrained wirksame?r?
        有效 有効 유효 эффективн\w*
    """),
}
# A strength is taken to be peak and effective, unless it is marked as one of these.
MARKED_KINDS = ("residual", "undrained")
SUBSCRIPTS = (
    dict.fromkeys(("p", "pk", "peak", "max"), "peak")
    | dict.fromkeys(("r", "res", "cv", "cs", "crit", "ult"), "residual")
    | dict.fromkeys(("u", "cu", "uu", "q", "cq", "tot"), "undrained")
    | dict.fromkeys(("e", "ef", "eff", "prime"), "effective")
    | dict.fromkeys(("d", "k", "cd"), "")
)

# Words that change nothing in a heading.
FILLER = _any(r"""
    angle angulo angolo winkel hoek kąt úhel ugao угол кут szög açısı sudut of in the de d di del
    der en van intern[aeo]l? interieure? innere[nr]? inner inwendige внутреннего удельное
    intercept apparent soil rock shear strength stress values? measured lab test result units?
    mohr coulomb parameters? for mean average avg effektiver?
""")
# Words that make a heading something else than a measured c or phi.
OTHER_QUANTITY = _any(r"""
    % \b(?:sd|std|stdev|se|err|error|cov|var|variance|deviation|variation|uncertainty|ratio)\b
    \b(?:sleeve|skin|log|log10|ln|sin|cos|cot|censored|delta|rank|mm|cm)\b dilat °\s?c\b ±
    标准差 变异
""")
# Frictions that are not the soil's angle: those of a cone's sleeve, a pile or a wall.
OTHER_FRICTION = _any(r"""
    \brf\b \b[fq]\s?s\b wrijvings?(?:getal|weerstand) reibungsverh mantel(?:reib|wrijv)
    frottement\slat[eé]ral attrito\slateral (?:wall|shaft|side|local|interface)\sfri
    friction\snumber wand(?:reib|wrijv) (?:rapport|relaci[oó]n|raz[aã]o|rapporto)\sd[ei] 摩阻比 侧壁
    [侧側]摩 боково\w+\sтрени
""")
# Quantities that a laboratory lists beside c and phi. They overrule a symbol, but not a name.
NEIGHBOUR = _any(r"""
    sigma \bsig\d σ \btau\b τ pressure \bpress\b \bcell\b confin deviator \bnormal\b \bpore\b
    \bpwp\b consolidation preconsol modul \bload\b suction \bcone\b \bcpt\w?\W+q \bucs\b
    compressi(?:ve|bility) unconfined tensile swelling \bindex\b content fraction uniformity
    curvature porosit diamet \b(?:grain|particle)\ssize \bsieve depth density \bweight moisture
    \btemp(?:erat\w+)?\b latitude azimuth \bstrain\b carbon
    druck (?<!scher)spannung gehalt durchmesser \btiefe pression contrainte teneur profond presion
    pressao tensao \bcamara contenido contenuto (?<!schuif)spanning \bceldruk gehalte diepte
    cisnienie naprezenie давлени напряжени модуль глубин диаметр пористост содержани
    [围圍側侧][压壓圧] 拘束圧 [压壓圧]力 模量 含量 含水 直径 孔隙 深度 구속압
    m\W?2\W*(?:/|per)\W*(?:s|sec|min|d|day|a|y|yr|year|[mk]n)\b \b[mμu]g\W*(?:kg|l)\b \bppm\b
    /\W*c?m\W?3
""")
# Columns that say which test a row is.
IDENTIFIER = _any(r"""
    \b(?:f?id|no|nr|number|ref|samp|sample|spec|specimen|hole|borehole|bh|date|year|top|base)\b
    easting northing elevation \bprobe bohrung echantillon sondage muestra campione [编編][号號]
""")
# Columns of a grading or an oedometer test, among which Cu, Cr and Ce are no strengths.
INDEX_TESTS = _any(r"^c\s?'?\s?[csz]\b ^d\s?[1356]0\b ^e\s?0\b uniformity compression\sindex")

# Labels of rows of statistics. The sure ones may stand among other words.
STATISTIC = _any(r"""
    \b(?:means?|averages?|avg|median[aoe]?|variance|varianz|skewness|kurtosis|percentile)\b
    \b(?:quantile|fractile|characteristic|promedio|gemiddelde?|ortalama|keskiarvo|átlag)\b
    \bst(?:an)?d(?:ard)?\W*(?:dev|err) \bst\W*dev coeff?\w*\W+(?:of|de|di)\svaria
    \b(?:design|recommended|adopted|representative)\s(?:values?|param) \b(?:lower|upper)\sbound
    mittelwert durchschnitt standardabw variationskoeff charakteristisch [ée]cart\Wtype
    desviación desvio\Wpadrão deviazione odchylenie standaard[ad] medelvärde middelv gjennomsnitt
    平均 均值 [标標][准準]偏?差 [标標][准準]值 变异系数 変動係数 最[大小][值値] 建议值 统计
    평균 표준\s?편차 \bсреднее\b нормативн расчетн отклонение вариации
""")
SURE_LABEL = _any(r"""
    moyenne media mittel mw średnia průměr rata\Wrata (?:valor|valore|valeur)\s\w+
""")
# These may also be a soil class, a test type or a person.
POSSIBLE_LABEL = _any(r"""
    (?:min|max)(?:im[a-z]{1,2}|i)?(?:\svalues?)? s\W?d std s σ μ c\W?o?\W?v ave? moy n count sum
    summe total[es]? range number(?:\sof\s\w+)? no\W+of\s\w+ anzahl design var se sem iqr q[13]
    \d\d?\s?% 合计 合計 总计 最[大小] 样本数 个数 мин(?:имум)? макс(?:имум)? итого
""")
REMARKS = _any(r"""
    remark comment note descr quality condition _rem bemerk beschreib observa 备注 描述 備考 примеч
""")
STRATUM = _any(r"strat layer soil formation geol litho ^type$ material schicht couche 层 層 игэ")
SOIL = _any(r"""
    soil rock clay silt sand gravel peat loam \btill\b marl chalk loess \bfill\b shale stone granit
    alluvi colluvi moraine laterit saprolit made\sground \bmud gyttja klei zand veen leem grind
    \bton\b schluff kies lehm mergel torf \bloss\b boden argil sable limon \bgrav[ae] tourbe marne
    craie remblai arcilla \barena \blimo\b turba suelo areia sabbia ghiaia torba \bleire?\b \blera\b
    moran glina piasek глин песок песч супес грунт торф 土 砂 [砾礫] 岩 シルト
""")
UNIT_WEIGHT = _any(r"""
    ^gamma ^γ ^grav\b unit\W?weight wichte poids\svolumique volumegewicht peso\s(?:espec|unit|di)
    重度 容重 удельный\sвес density \bbden\b dichte densi[dt] ^(?:ρ|rho) 密度 плотность
""")
# Beside those, these mark a weight that is not the soil's own as it was sampled.
NOT_BULK = _any(r"""
    dry particle grain solid relative submerged buoyant effective ' max min\b final trocken korn
    droog \bdrg\b \bsec[ao]?\b \bsèche 干 乾 сух частиц ^(?:gamma|γ|ρ|rho)\s?[dsw]\b water
""")
UNDRAINED_STRENGTH = _any(r"""
    (?<!\w)(?<!\bc\s)[scс]\s?u(?![a-z]) \b[sc]\s?u?f?v\b vane
    undrained\s(?:shear\s)?(?:strength|cohesion)
    undr[aäe]{1,2}niert\w*\s(?:scherfest|koh) flügel ongedraineerde\s(?:schuifsterkte|cohesie)
    (?:cohésion|cisaillement)\snon\Wdrain scissom (?:corte|cohesión)\s(?:no\sdrenad|sin\sdren)
    resistência\snão\Wdrenada coesione\snon\sdrenata 不排水(?:抗剪)?强度 十字板 非排水せん断強
    недренированн\w+\s(?:сдвиг|прочн)
""")
MISSING = _any(r"[\W_]* n\W?[adrtp]\W? #?n/a nan null none nil missing k\W?a\W? x 无 нет")
