"""A config of either kind: of one product, or with `products`. The code for several loads only when it is needed."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from aggplan.config import Config, ConfigSource
from aggplan.config.own import OwnPolicies
from aggplan.config.schema import Resolved, document_of, has_products, overridden, resolve
from aggplan.documents.entries import Entry
from aggplan.errors import InputError
from aggplan.products.documents import with_its_table
from aggplan.support.notes import Note
from aggplan.support.shipped import shipped_configs, shipped_in_place_of
from aggplan.support.wording import joined

if TYPE_CHECKING:
    from aggplan.products.config import FactoryConfig


def load(source: ConfigSource, overrides: Mapping[str, object], own: OwnPolicies) -> Config | FactoryConfig:
    for_config, parameters = own.split(overrides)
    if isinstance(source, Resolved) and not for_config:
        config = cast("Config | FactoryConfig", source)
    else:
        config = resolved(changed(opened(source), for_config))
    return own.added_to(with_notes(config, on_shipped_config(source)), parameters)


def on_shipped_config(source: ConfigSource) -> list[Note]:
    if not shipped_in_place_of(source):
        return []
    text = f"There is no {source} here, so the config of that name that ships with aggplan is used."
    return [Note(f"{text} `aggplan init` writes a copy that you can edit.", "shipped config")]


def with_notes(config: Config | FactoryConfig, notes: list[Note]) -> Config | FactoryConfig:
    return replace(config, notes=(*notes, *config.notes)) if notes else config


def opened(source: ConfigSource) -> Entry:
    source = shipped_in_place_of(source) or source
    _refuse_a_bare_name(source)
    return with_its_table(document_of(source), source)


def _refuse_a_bare_name(source: ConfigSource) -> None:
    """Only a shipped config's whole path stands for it, so that a slip of folder never runs another factory."""
    if not isinstance(source, str | os.PathLike) or os.path.lexists(source):
        return
    if alike := [path.as_posix() for path in shipped_configs() if path.stem == Path(source).stem]:
        raise InputError(f"cannot read {source}: there is no such file. aggplan ships {joined(alike)}.")


def changed(document: Entry, overrides: Mapping[str, object], layer: int = 1) -> Entry:
    return with_its_table(overridden(document, overrides, layer))


def resolved(document: Entry) -> Config | FactoryConfig:
    if not has_products(document):
        return resolve(document)
    from aggplan.products.config import resolve_factory

    return resolve_factory(document)
