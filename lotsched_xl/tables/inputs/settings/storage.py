"""The unit of the Storage limit, which must agree with that of the space that items take."""

from lotsched_xl.tables.inputs.items import fields
from lotsched_xl.tables.inputs.steps.quantity_units import size_in
from lotsched_xl.tables.inputs.steps.typed_table import TypedTable
from lotsched_xl.tables.parsing.findings import Place
from lotsched_xl.tables.parsing.unit_kinds import plural
from lotsched_xl.tables.parsing.unit_words import ANY_GOODS
from lotsched_xl.tables.parsing.units import Unit


def storage_scale(typed: TypedTable, limit: tuple[Place | str, Unit] | None) -> float:
    """The factor that brings the Storage limit, given its place and unit, into the items' unit.

    That is the unit of Space per unit or, without that column, of the demand.
    """
    if limit is None or limit[1].goods in ("", ANY_GOODS):
        return 1.0
    place, goods = limit[0], limit[1].goods
    space = typed.figures.get(fields.SPACE_PER_UNIT)
    has_space = space is not None and any(space.by_unit())
    field = fields.SPACE_PER_UNIT if has_space else fields.DEMAND
    named = {unit.goods for unit, _ in typed.figures[field].by_unit()} - {""}
    if not named:
        if not has_space:
            typed.findings.warn(
                f"The Storage limit is in {plural(goods)}, and each unit was taken to fill one. "
                'If not, add a "Space per unit" column.'
            )
        return 1.0
    sizes = {size_in(goods, usual) for usual in named}
    if len(sizes) == 1 and (size := sizes.pop()):
        return size
    typed.findings.refuse(
        place,
        f"the Storage limit is in {plural(goods)}, but {field.title} is in "
        f'{plural(min(named - {goods}))}. Give "Space per unit" in {plural(goods)}.',
    )
    return 1.0
