"""Applying `--set` to a problem's constants."""

from collections.abc import Collection, Mapping

from memeplex._errors import InputError, is_number, unknown


def override_constants(
    defaults: Mapping[str, float | str],
    overrides: Mapping[str, object],
    options: Mapping[str, Collection[str]],
) -> dict[str, float | str]:
    """The constants in force. Those named in `options` take one of their words; the rest are numbers."""
    constants = dict(defaults)
    for name, value in overrides.items():
        if name not in defaults:
            raise InputError(unknown("constant", name, defaults))
        if name in options:
            if str(value) not in options[name]:
                raise InputError(unknown(name, value, options[name]))
            constants[name] = str(value)
        elif is_number(value):
            constants[name] = float(value)
        else:
            raise InputError(f"the constant {name} takes a number, not {value!r}.")
    return constants
