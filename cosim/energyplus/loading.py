"""From a template's name, an IDF or epJSON file, or an eppy object to a self-contained model."""

import json
import re
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import idfkit

from cosim.energyplus.engine import Engine
from cosim.energyplus.idf import Item, Model, Version, dotted, parse_idf, stated_version
from cosim.errors import InputError
from cosim.files.shipped import file_or_shipped, is_file, locate, shipped_folder
from cosim.files.text import MEGABYTE, read_bytes, read_text

MODEL_LIMIT = 200 * MEGABYTE
_FILE_FIELDS = ("file_name", "external_file_name", "representation_file_name")


@runtime_checkable
class EppyModel(Protocol):
    def idfstr(self) -> str: ...


ModelSource = str | Path | EppyModel


def is_template(source: ModelSource, folder: Path) -> bool:
    if isinstance(source, EppyModel):
        return False
    return file_or_shipped(source, "idf_templates", ".idf", folder).parent == shipped_folder("idf_templates")


def load_model(source: ModelSource, engine: Engine, folder: Path = Path()) -> Model:
    """Read a model for this engine. Nothing is ever written beside it."""
    if isinstance(source, EppyModel):
        saved_as = getattr(source, "idfabsname", None) or getattr(source, "idfname", None)
        label, text = "the eppy model", source.idfstr()
        home = Path(saved_as).parent if isinstance(saved_as, str | Path) else folder
    else:
        path = file_or_shipped(source, "idf_templates", ".idf", folder)
        label, text, home = str(path), read_text(path, MODEL_LIMIT), path.parent
    if is_template(source, folder):  # templates use nothing that differs between the versions we support
        model = parse_idf(text, Path(label).stem, engine.version)
        return model.replacing(model.new("Version", dotted(engine.version)))
    if text.lstrip().startswith("{"):
        text = _epjson_to_idf(text, label, engine)
        label += " (converted to IDF)"
    _check_version(stated_version(text, label), label, engine)
    model = parse_idf(text, label, engine.version)
    if model.starting("HVACTemplate:"):
        model = _expand_templates(model, engine)
    return _with_its_files(_one_mass_per_zone(model), home)


def _check_version(version: Version, label: str, engine: Engine) -> None:
    if version != engine.version:
        upgrade = "Convert the model with EnergyPlus's IDFVersionUpdater, or n" if version < engine.version else "N"
        raise InputError(
            f"{label}: is a model for EnergyPlus {dotted(version)}, and the engine is {dotted(engine.version)}. "
            f"{upgrade}ame an installation of {dotted(version)} with --energyplus DIR (23.1 or later)."
        )


def idf_name(name: str) -> str:
    """epJSON allows characters in names that would end a field in an IDF."""
    return re.sub(r"[,;!\r\n]", lambda found: f"%{ord(found[0]):02X}", name)


def _escaped(node: Any) -> Any:
    if isinstance(node, dict):
        return {idf_name(key): _escaped(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_escaped(value) for value in node]
    return idf_name(node) if isinstance(node, str) else node


def _epjson_to_idf(text: str, label: str, engine: Engine) -> str:
    try:
        data = _escaped(json.loads(text))
        identifier = next(iter(data["Version"].values())).get("version_identifier", dotted(engine.version))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label}: is not valid JSON: {error}. Mend it there.") from None
    except (KeyError, AttributeError, StopIteration):
        raise InputError(f"{label}: has no Version object. Give an epJSON model that has one.") from None
    _check_version(stated_version(f"Version,{identifier};", label), label, engine)
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "model.epJSON")
        copy.write_text(json.dumps(data), encoding="ascii")
        try:
            document = idfkit.load_epjson(str(copy), (*engine.version, 0))
            faults = [str(fault) for fault in idfkit.validate_document(document, check_references=False).errors]
            faults += _unknown_fields(data, engine)
            converted = idfkit.write_idf(document, ordering="source")
        except Exception as error:  # idfkit trusts the shape of the JSON, and fails in many ways if it is wrong
            faults = [repr(error)]
    if faults:
        raise InputError(*(f"{label}: {fault}. Correct the model." for fault in faults[:10]))
    return converted


def _unknown_fields(data: dict[str, Any], engine: Engine) -> list[str]:
    """An IDF has no place for a misspelt field or object, which would vanish without a word."""
    schema = idfkit.get_schema((*engine.version, 0))
    faults = []
    for kind, objects in data.items():
        if (known := schema.get_inner_schema(kind)) is None:
            faults.append(f"'{kind}' is not an object of this version")
            continue
        faults += [
            f"{kind} '{name}' has no field '{field}'"
            for name, fields in objects.items()
            for field in fields
            if field not in known["properties"] and not field.startswith("idf_")
        ]
    return faults


def _expand_templates(model: Model, engine: Engine) -> Model:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "in.idf").write_text("".join(item.labelled() for item in model.items), encoding="utf-8")
        try:
            subprocess.run([engine.program("ExpandObjects")], cwd=scratch, capture_output=True, timeout=600, check=True)
            text = read_text(Path(scratch, "expanded.idf"), MODEL_LIMIT)
        except (OSError, subprocess.SubprocessError, InputError):
            raise InputError(
                f"{model.label}: its HVACTemplate objects were not expanded by {engine.program('ExpandObjects')}. "
                "Expand the model with your own EnergyPlus, and give expanded.idf."
            ) from None
    expanded = parse_idf(text, f"{model.label} (expanded)", model.version)
    messages = expanded.all("Output:PreprocessorMessage")
    if faults := [item for item in messages if item.word("error_severity") in ("severe", "fatal")]:
        raise InputError(*(f"{model.label}: {' '.join(item.values[2:])} Correct the HVACTemplate." for item in faults))
    return expanded.edited(dict.fromkeys(messages))


def _one_mass_per_zone(model: Model) -> Model:
    """Spell out internal mass that is given for a list, under the names that the engine gives it."""
    zone_lists, space_lists, spaces = (model.by_name(kind) for kind in ("ZoneList", "SpaceList", "Space"))
    copies: dict[Item, list[Item]] = {}
    for mass in model.all("InternalMass"):
        zone, space = mass.word("zone_or_zonelist_name"), mass.word("space_or_spacelist_name")
        if space in space_lists:
            members = [{"space_or_spacelist_name": name} for name in space_lists[space].rest()]
        elif zone in zone_lists and space not in spaces:
            members = [{"zone_or_zonelist_name": name} for name in zone_lists[zone].rest()]
        else:
            continue
        copies[mass] = [mass.changed(name=" ".join((*member.values(), mass.name)), **member) for member in members]
    return model.edited(dict.fromkeys(copies), (copy for group in copies.values() for copy in group))


def _with_its_files(model: Model, home: Path) -> Model:
    """Take in the files that the model names, so that it runs in any folder and on any machine."""
    files: dict[str, bytes] = {}
    names: dict[Path, str] = {}
    changes: dict[Item, Item | None] = {}
    for item in model.starting("Schedule:File", "Table:", "Construction:WindowDataFile", "Chiller:", "Coil:DX:"):
        for field in filter(item.text, _FILE_FIELDS):
            path = locate(item.text(field), home)
            if not is_file(path):
                raise InputError(f"{item.at}needs {path}, which is not there. Put it there, or correct the name.")
            if path not in names:
                names[path] = f"input_{len(names) + 1}{path.suffix if path.suffix[1:].isalnum() else ''}"
                files[names[path]] = read_bytes(path, MODEL_LIMIT)
            changes[item] = item.changed(**{field: names[path]})
    return replace(model.edited(changes), files=files)
