"""The columns of a plain table of stages or curves, known by their headings."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from pycopgeo._support.errors import InputError, listing
from pycopgeo.io.cells import Heading, cell_at, heading, number, take_units, text_of
from pycopgeo.io.cells._words import fold_heading
from pycopgeo.io.formats import Sheet
from pycopgeo.io.tables._layout import Column, Table, table_headed
from pycopgeo.io.tables._scan import strength_named

_SIGMA = r"(?:σ|\bsigma|\bsig)[ ']*"
_PORE = r"(?:\bpore|\bpwp|porenwasser|waterspanning|interstiti|\bporos?\b|poropress|孔隙水?压|孔压)"
# The first that matches a heading decides. They apply to folded text, with spaces for underscores.
_ROLES = {
    "other": r"rate\b|area|ratio|modul|differential|target|"
    r"\btime|angle|cohes|frict|vane|speed|undrained shear|volum|"
    rf"\bvol\b|precons|\d[ ']*/ ?{_SIGMA}|^[qtτ] ?/ ?[psσ]|\bbox\b(?!.*stress)|"
    r"[(\[](?:s|sec|min|-)[)\]]",
    "settlement": r"(?:vert|normal|radial|lateral)\w*\W+(?:disp|strain|def)|^ε ?[vr3]|垂直位移",
    "strain": r"displac|\bdisp\b|strain|deforma?|^(?:ε|eps)|stroke|verschieb|scherweg|dehnung|"
    r"stauchung|\brek\b|verplaats|deplac|desplaz|desloc|spostam|位移|应变|変位|ひずみ|деформац",
    "force": r"\bload|force|kraft|fuerza|carga",
    "size": r"%|\bmm\b",
    "radius": r"^t ?'? ?(?:f|max)?(?![a-z])",
    "deviator": rf"deviator|desviador|devf|^q ?(?:f|max)?\b|{_SIGMA}(?:d\b|1[ ']*- ?{_SIGMA}3)|"
    r"stress difference|偏应力|主应力差|девиатор",
    "excess": rf"excess|exceso|[δ∆] ?u|delta ?u\b|^(?:du|u ?e)\b|(?:change|incr|induced).*{_PORE}|"
    rf"{_PORE}.*(?:change|incr)|uberdruck|overspanning|surpression|超静?孔|過剰|избыточн",
    "back": rf"back ?press|contr[ae].?pres|gegendruck|反压|背圧|pwpi|^u ?[0bi]\b|"
    rf"(?:initial|start).*{_PORE}|{_PORE}.*(?:initial|start)",
    "pore": rf"{_PORE}|^u ?f?\b|間隙水圧|поровое",
    "normal": rf"normal|normaal|vertical (?:\w+ )?(?:stress|press)|shbt norm|"
    rf"{_SIGMA}(?:[nv]\b|$|[(\[,/])|法向|垂直[应応压]力|正应力|нормальн",
    "major": rf"major princ|axial (?:\w+ )?stress|{_SIGMA}(?:1|a\b)|大主应力",
    "cell": rf"\bcell\b|confin|chamber|minor princ|radial (?:\w+ )?(?:stress|press)|"
    rf"{_SIGMA}(?:3|r\b)|zelldruck|seitendruck|celdruk|\bcamara|围压|小主应力|側圧",
    "consolidation": rf"[ck]onsolid|固结压|圧密|{_SIGMA}[c0]\b|^p[ ']*[0c]\b",
    "mean": r"^p ?'? ?f?(?![a-z])|mean (?:\w+ )?(?:stress|press)|\bp'",
    "centre": r"^s ?'? ?f?(?![a-z\d])",
    "shear": r"shear(?:ing)? (?:stress|strength|resist)|peak (?:shear|stress)|^shear\b|τ|\btau|"
    r"shbt (?:peak|res)|scher(?:spannung|festigkeit)|schubspannung|cisaillement|tangen[ctz]ial|"
    r"schuifspanning|cisalha|de corte|cortante|剪应力|抗剪强度|せん断応力|касательн",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_HALF = re.compile(rf"1[ ']*([-+]) ?{_SIGMA}3[ ']*\) ?/ ?2")
_QUALIFIER = re.compile(r" (?:at|bij|bei|@) ")
_AT_START = re.compile(r"initial|start|consolid|[3p][ ']*[c0]\b")
_CRITERIA = {
    "ratio": r"ratio|obliq",
    "end": r"\b(?:ei?nd|final)\b(?! of cons)",
    "peak": r"peak|piek|max",
    "failure": r"fail|bruch|ruptur|falla|pwpf|(?:\b[ups]|3)[ ']*f\b|破坏",
}
_STATED_STRESS = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)\s*§")

# Some write q for half the deviator stress, so it gives way to any plainer heading.
BARE_Q = re.compile(r"^q(?!.*(?:dev|-))")
# A role that ends in a prime is an effective stress.
_EITHER = ("cell", "major", "mean", "centre")
APPLIED = ("normal", "consolidation", "cell", "cell'")
TRIAXIAL = (*APPLIED[1:], "centre'", "mean'", "centre", "mean", "major'", "major")
RESISTANCES = ("shear", "deviator", "radius", "major'", "major")


@dataclass(frozen=True)
class StageColumns:
    """The columns by role. A row has several `specimens` if they stand side by side.

    `stated` is the normal stress in kPa of each, where the headings give it. `criterion` is the
    point of failure that the headings name, if any.
    """

    table: Table
    specimens: Sequence[Mapping[str, Column]]
    triaxial: bool
    criterion: str
    stated: Sequence[float] = ()


def role_of(text: str) -> str:
    """What a heading names; "" if nothing that bears on a strength."""
    whole = fold_heading(text[:200])
    name = _QUALIFIER.split(whole)[0]
    if half := _HALF.search(name):
        role = "centre" if half[1] == "+" else "radius"
    else:
        role = next((role for role, pattern in _PATTERNS.items() if pattern.search(name)), "")
    if role in ("mean", "shear") and (symbol := re.search(r"\b(s'|t\b)", name)):
        role = "radius" if symbol[1] == "t" else "centre"
    if role not in _EITHER:
        return "" if role in ("other", "settlement", "size") else role
    effective = "effective" in heading(text).kinds
    if _AT_START.search(whole) and (effective or role != "cell"):
        return "consolidation" if effective and role in ("cell", "mean") else ""
    return f"{role}'" if effective else role


def criterion_of(column: Column) -> str:
    """The point of a curve that a heading names: one of `_CRITERIA`, a strain, or ""."""
    name = fold_heading(column.name)
    if strain := re.search(r"(\d+(?:[.,]\d+)?) ?(%|mm)", name):
        return f"{float(strain[1].replace(',', '.')):g}{strain[2]}"
    return next((key for key, pattern in _CRITERIA.items() if re.search(pattern, name)), "")


def _stated_stress(name: str) -> float | None:
    """The 50 kPa of "Shear stress at 50 kPa"."""
    units, text = take_units(fold_heading(name))
    found = _STATED_STRESS.search(text)
    if not (found and units and units[0].of == "c" and units[0].factor):
        return None
    return float(found[1].replace(",", ".")) * units[0].factor


def _is_box(roles: Collection[str]) -> bool:
    return "normal" in roles and ("shear" in roles or "radius" in roles)  # t may stand for τ


def _is_cell(roles: Collection[str]) -> bool:
    """Whether the roles fix Mohr's circle."""
    if "deviator" in roles or "radius" in roles:
        return any(role in roles for role in TRIAXIAL)
    return any({f"major{prime}", f"cell{prime}"} <= set(roles) for prime in ("", "'"))


def stage_table(sheet: Sheet) -> Table | None:
    """The table under the first row that names a stress and a resistance."""

    def wanted(texts: list[str]) -> list[str]:
        roles = {text: role_of(text) for text in texts if not text[:1].isdigit()}
        stated = [text for text, role in roles.items() if role == "shear" and _stated_stress(text)]
        found = _is_box(roles.values()) or _is_cell(roles.values()) or len(stated) > 1
        return [text for text, role in roles.items() if role and found]

    return table_headed(sheet, wanted)


def stage_columns(table: Table, strength: str, failure: str | None) -> StageColumns | None:
    """None if the table has no stages. `strength` and `failure` are the options of `read`."""
    found: dict[str, list[Column]] = defaultdict(list)
    for column in table.columns:
        if column.filled and not column.heading.quantity and (role := role_of(column.name)):
            found[role].append(column)
    for role, columns in found.items():  # a logger writes 0 for each channel that it lacks
        found[role] = [column for column in columns if _is_in_use(table, column)] or columns
    stated = (
        "normal" not in found
        and sum(bool(_stated_stress(c.name)) for c in found.get("shear", ())) > 1
    )
    in_box, in_cell = _is_box(found) or stated, _is_cell(found)
    if in_box and in_cell:
        raise InputError("It has stages of both a shear box and a triaxial cell. Split the table.")
    if not (in_box or in_cell):
        return None
    if in_box:
        shear = found.get("shear") or found["radius"]
        found = {"shear": shear} | {k: found[k] for k in ("normal", "strain") if k in found}
    else:
        found = {k: v for k, v in found.items() if k not in ("normal", "shear", "force")}
    resistance = next(role for role in RESISTANCES if role in found)
    if worded := [c for c in found.get("deviator", ()) if not BARE_Q.search(fold_heading(c.name))]:
        found["deviator"] = worded
    found[resistance] = _of_strength(table, found[resistance], strength)
    criterion = _criterion(found[resistance], failure)
    chosen = {role: _at(columns, criterion) for role, columns in found.items() if role != "strain"}
    chosen["strain"] = _strains(found.get("strain", []), failure, len(chosen[resistance]))
    specimens = _side_by_side({role: each for role, each in chosen.items() if each}, resistance)
    stresses = [_stated_stress(column.name) or 0.0 for column in chosen["shear"]] if stated else []
    return StageColumns(table, specimens, in_cell, criterion, stresses)


def _is_in_use(table: Table, column: Column) -> bool:
    entries = (number(cell_at(cells, column.index)) for _, cells in table.head[table.start :])
    return any(entry and entry[0] for entry in entries)


def _has_residual_rows(table: Table) -> bool:
    texts = {text_of(cell) for _, cells in table.head[table.start :] for cell in cells}
    return any(strength_named(text) == {"residual"} for text in texts)


def _of_strength(table: Table, columns: list[Column], strength: str) -> list[Column]:
    residual = strength == "residual"
    wanted = [column for column in columns if ("residual" in column.heading.kinds) == residual]
    if residual and not wanted and _has_residual_rows(table):
        return columns
    if not wanted:
        cure = "Leave out" if residual else "Give"
        curves = " Of whole curves, --failure end takes the last readings." * residual
        raise InputError(
            f"It has no stages of {strength} strength. {cure} --strength residual.{curves}"
        )
    return wanted


def _criterion(resistances: Sequence[Column], failure: str | None) -> str:
    """Which of the points that the headings name is taken; "" is for columns that name none."""
    named = list(dict.fromkeys(map(criterion_of, resistances)))
    wanted = ("peak", "failure", "") if failure in (None, "peak") else (failure, "")
    if usable := [each for each in wanted if each in named]:
        return str(usable[0])
    if failure is None and len(named) == 1:
        return named[0]
    cures = [f"--failure {each}" for each in named if each != "failure"] or ["no --failure"]
    raise InputError(
        f"It has no stresses for --failure {failure or 'peak'}, only {listing(resistances[:6])}. "
        f"Give {' or '.join(cures)}."
    )


def _at(columns: Sequence[Column], criterion: str) -> list[Column]:
    for each in (criterion, "failure", "", *(["peak"] if criterion in ("failure", "") else [])):
        if found := [column for column in columns if criterion_of(column) == each]:
            return found
    return []


def _strains(columns: Sequence[Column], failure: str | None, count: int) -> list[Column]:
    """One for each specimen, or one for all. Of a strain and a displacement, that of `failure`."""
    columns = [column for column in columns if not criterion_of(column)]
    in_mm = (failure or "").endswith("mm")
    columns.sort(key=lambda column: "displac" in column.name.lower())
    suited = [column for column in columns if ("mm" in column.name) == in_mm] or columns
    return suited if len(suited) == count else suited[:1]


def _side_by_side(chosen: Mapping[str, list[Column]], resistance: str) -> list[dict[str, Column]]:
    """One of each role; or several, where the headings differ only by the specimens' numbers."""
    count = len(chosen[resistance])
    for role, columns in chosen.items():
        alike = len({re.sub(r"[\d.,]", "", column.name) for column in columns}) == 1
        if role not in ("strain", "back") and not (alike and len(columns) == count):
            doubtful = columns if len(columns) > count else [*columns, *chosen[resistance]]
            raise InputError(
                f"It is not clear which of {listing([*dict.fromkeys(doubtful)][:6])} are the "
                "stresses at failure. Give each stage a row, and take out all columns but one for "
                "each of its stresses."
            )
    return [
        {role: columns[k if len(columns) == count else 0] for role, columns in chosen.items()}
        for k in range(count)
    ]


def as_stress(column: Column) -> Column:
    """With the heading of a stress, for which only its unit matters."""
    written = column.heading
    brackets = re.findall(r"[(\[]([^)\]]+)", column.name)
    if _stated_stress(column.name):  # whose unit comes first
        return replace(column, heading=Heading("c", units=written.units[-1:]))
    if written.units:
        odd = written.strange_unit and not _HALF.search(fold_heading(column.name))
    else:  # a bracket may hold a symbol, such as σn
        odd = any(not role_of(text) for text in brackets)
    return replace(column, heading=Heading("c", units=written.units, strange_unit=odd))
