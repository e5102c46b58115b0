"""Read the declarations that annotate a section's settings."""

from typing import TypeVar

from pydantic import BaseModel

_Declaration = TypeVar("_Declaration")


def declared_on(section: type[BaseModel], kind: type[_Declaration]) -> dict[str, _Declaration]:
    """Each setting's annotation of this kind, by its key. Every setting must have one."""
    declared = {}
    for key, field in section.model_fields.items():
        own = [note for note in field.metadata if isinstance(note, kind)]
        if not own:
            raise TypeError(f"annotate the setting {key} with its {kind.__name__}")
        declared[key] = own[0]
    return declared
