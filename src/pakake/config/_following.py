"""The reports that are made from the main report's models, and so share its study."""

from typing import Any

from pydantic import BaseModel

from pakake.errors import PakakeError

_FOLLOWERS, _SHARED = ("outlook", "design"), ("study", "data", "definitions")


def with_main_study(reports: Any) -> Any:
    """The settings of all reports, with the main one's study in each that follows it."""
    main = reports.get("main") if isinstance(reports, dict) else None
    if not isinstance(main, dict | BaseModel):
        return reports
    shared = {key: value for key, value in dict(main).items() if key in _SHARED}
    own = {name: reports.get(name) or {} for name in _FOLLOWERS}
    return reports | {
        name: dict(one) | shared for name, one in own.items() if isinstance(one, dict | BaseModel)
    }


def require_no_own_study(reports: Any) -> None:
    """Of the settings as she gave them. A configuration that a report's provenance lists has the
    study in both places, and is let through."""

    def given(report: str, key: str) -> Any:
        own = reports.get(report) if isinstance(reports, dict) else None
        return own.get(key) if isinstance(own, dict) else None

    for name in _FOLLOWERS:
        for key in _SHARED:
            if given(name, key) and given(name, key) != given("main", key):
                raise PakakeError(
                    f"reports.{name}.{key}: this report is made from the main report's models. Set "
                    f"reports.main.{key} instead."
                )
