"""A block's `inputs`: the words and the shape of each given that is no single quantity."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from derive.models.input_shapes import InputShape
from derive.models.keys import Keys, say
from derive.models.placing import in_turn
from derive.models.scope import Rule
from derive.models.texts import read_label, read_wording
from derive.text.phrases import Phrase

SHAPE_KEYS = (
    *("of", "options", "flag", "names", "list", "curve", "keys", "single"),
    *("name", "help", "row", "named", "fewest", "more", "unknowns", "answers"),
)


def read_inputs(keys: Keys, key: str) -> Rule:
    inputs, contents = keys.within(key), keys.contents
    for name, wording in inputs.table.items():
        if isinstance(wording, Mapping):
            entry = inputs.within(name)
            shape = _read_shape(replace(entry, table={key: wording[key] for key in wording if key in SHAPE_KEYS}))
            contents.stated_shapes[name] = contents.stated_shapes.get(name, InputShape()).updated(shape)
            wording = entry.without(*SHAPE_KEYS).table
            if entry.table and not wording:
                continue
        contents.described[name] = Phrase(read_wording(inputs.holding(name, wording), name))
    return in_turn()


def _read_shape(keys: Keys) -> InputShape:
    keys.only(*SHAPE_KEYS)
    options, inner = keys.within("options"), keys.within("keys")
    shapes = {key: _read_key(inner, key) for key in inner.table}
    for key in keys.texts("unknowns"):
        keys.holding("unknowns", key).word("unknowns", shapes)
        shapes[key] = replace(shapes[key], asked=key if keys.flag("single") else f"{key}.{{row}}")
    axes = [_quantities(keys.holding("curve", axis), "curve") for axis in keys.items("curve")]
    if "curve" in keys and (len(axes) != 2 or not all(axes)):
        raise keys.wrong("curve", say("needs_two_axes"))
    return InputShape(
        of=keys.listed("of", "quantities", keys.text("of")) if "of" in keys else "",
        options={word: read_label(options, word) for word in options.table},
        is_flag=keys.flag("flag"),
        names=keys.texts("names"),
        is_list=keys.flag("list"),
        curve=tuple(axes),
        keys=shapes,
        is_single=keys.flag("single"),
        label=read_label(keys, "name") if "name" in keys else None,
        help=read_label(keys, "help") if "help" in keys else None,
        row=read_label(keys, "row") if "row" in keys else None,
        named=keys.word("named", ("by_letter", "by_noun"), ""),
        fewest=max(keys.whole_number("fewest", 0), 0),
        more=keys.texts("more"),
        answers=_quantities(keys, "answers"),
    )


def _read_key(keys: Keys, key: str) -> InputShape:
    """A bare text is the key's quantity, or if it is empty, stands for any word."""
    if isinstance(keys.table[key], Mapping):
        return _read_shape(keys.within(key))
    return InputShape(of=keys.text(key) and keys.listed(key, "quantities", keys.text(key)))


def _quantities(keys: Keys, key: str) -> tuple[str, ...]:
    return tuple(keys.listed(key, "quantities", name) for name in keys.texts(key))
