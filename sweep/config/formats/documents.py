"""A TOML, YAML or JSON file as plain data. No format is allowed to run code or build objects."""

import json
import re
import tomllib
from pathlib import Path

from sweep.config.formats.text import open_text
from sweep.config.limits import MAX_CONFIG_BYTES, MAX_NESTING
from sweep.config.problems import shown
from sweep.config.tree import TOO_DEEP, Pairs
from sweep.errors import InputError

_SUFFIXES = {".toml": "TOML", ".yaml": "YAML", ".yml": "YAML", ".json": "JSON"}
# tomllib takes quadratic time over the parts of a dotted key.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
_TOML_ADVICE = (
    (r"[“”‘’]", 'Use straight quotes (")'),
    (r'"[^"]*\\', "Write a path with forward slashes, or in 'single quotes'"),
    (r"=\s*[0-9]+,[0-9]+\s*(#|$)", "Use a decimal point, and put a list in brackets"),
    (r"[=\[,]\s*\.[0-9]", "Write a 0 before the decimal point"),
    (r"[=\[,]\s*[0-9.]+(e-?[0-9]+)? *(?!e-?[0-9])[^\W\d_]", 'Quote a value with a unit: "70 km"'),
    (r"=\s*\[?\s*[^\W\d]", "Put text in quotes"),
    (r"^\s*[^\x00-\x7f]", 'Put a Greek key in quotes, as in "σ" = 0.005'),
)
_GREEK_KEY = re.compile(r"(?m)^([ \t]*(?:\w+\.)?)([σΣεϵΕαΑ][\w₂]*)(?=[ \t]*[=.])")
_INLINE_GREEK_KEY = re.compile(r"([{,][ \t]*)([σΣεϵΕαΑ][\w₂]*)(?=[ \t]*=)")


def read_document(path: Path) -> object:
    with open_text(path, MAX_CONFIG_BYTES) as file:
        text = file.read().lstrip("\ufeff").rstrip("\x1a")
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(f'{path} is not a config. Name it in one, as cases = "{path.name}"')
    try:
        return parse_document(text, _SUFFIXES.get(path.suffix.lower()) or _guess_format(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_document(text: str, language: str) -> object:
    try:
        if language == "YAML":
            from sweep.config.formats.yaml_reader import parse_yaml

            return parse_yaml(text.replace("\xa0", " "))  # as pasted from a web page
        return _parse_toml(text) if language == "TOML" else _parse_json(text)
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        raise InputError("a number has thousands of digits. Shorten it") from None


def _guess_format(text: str) -> str:
    if text.lstrip().startswith("{"):
        return "JSON"
    return "TOML" if re.search(r"(?m)^[ \t]*(\[\w+\]|[\w.]+[ \t]*=)", text) else "YAML"


def _parse_json(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=Pairs) if text.strip() else None
    except json.JSONDecodeError as error:
        near = shown(text[max(0, error.pos - 20) : error.pos + 20].strip())
        raise InputError(
            f"line {error.lineno}, column {error.colno}, near {near}: not valid JSON: {error.msg}."
            " JSON needs double quotes, and allows no comments and no comma after the last item"
        ) from None


def _parse_toml(text: str) -> object:
    if _LONG_KEY.search(text):
        raise InputError(TOO_DEEP)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        pass
    # TOML wants σ in quotes, and knows no non-breaking space, but what is meant is plain.
    quoted = _INLINE_GREEK_KEY.sub(r'\1"\2"', _GREEK_KEY.sub(r'\1"\2"', text.replace("\xa0", " ")))
    try:
        return tomllib.loads(quoted)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain_toml(str(error), text)) from None


def _explain_toml(message: str, text: str) -> str:
    cause, _, position = message.rpartition(" (at ")
    lines = text.rstrip().split("\n")
    found = re.match(r"line (\d+)", position)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:200]
    if re.search("overwrite|twice|Duplicate", cause):
        return f"line {number}, `{line}`: this key is duplicated. Give it once"
    unquoted = re.sub(r'"[^"\\]*"', '""', line)
    advice = next((f". {tip}" for sign, tip in _TOML_ADVICE if re.search(sign, unquoted)), "")
    return f"line {number}, `{line}`: not valid TOML: {cause}{advice}"
