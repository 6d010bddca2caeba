"""Reading YAML so that labels stay text. The settings models turn text into numbers where they want one."""

import math
import re
from pathlib import Path
from typing import Any

import yaml

from premotor.core.errors import PremotorError
from premotor.core.settings import Unquoted
from premotor.core.text import MEGABYTE, MOST_NESTING, read_text, too_deep

MOST_CONFIG_BYTES = 1 * MEGABYTE
MOST_VALUES = 100_000

_RESOLVED_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")
_TEXT_TAG, _UNQUOTED_TAG = "tag:yaml.org,2002:str", "!unquoted"
_CURES = {
    "twice": "Remove or rename one.",
    "escape": "Put a path with backslashes in single quotes.",
    "mapping values": "Check the indentation, the space after each colon above, and quote text that holds a colon.",
}


class _TextLoader(yaml.SafeLoader):
    """YAML 1.1 would turn the label `no` into false, and `010` into 8."""

    yaml_implicit_resolvers = {
        first: [resolver for resolver in resolvers if resolver[0] in _RESOLVED_TAGS]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f'the key "{key.value}" is there twice, and one would be lost'
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                if key.tag == _RESOLVED_TAGS[0]:
                    key.tag = _TEXT_TAG
                # The keys of the alternatives' grid are paths with dots.
                if "options" in key.value.split("."):
                    _mark_unquoted(value)
        return node


def _without_quotes(dumper: yaml.SafeDumper, text: Unquoted) -> yaml.ScalarNode:
    return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, text, (True, False)), str(text))


_TextLoader.add_constructor(_UNQUOTED_TAG, lambda _, node: Unquoted(node.value))
yaml.SafeDumper.add_representer(Unquoted, _without_quotes)


def _mark_unquoted(node: yaml.Node) -> None:
    """The options of a lab's function have no model, so only their quotes tell `3` from `"3"`."""
    if not isinstance(node, yaml.ScalarNode):
        for entry in node.value:
            _mark_unquoted(entry[1] if isinstance(node, yaml.MappingNode) else entry)
    elif node.tag == _TEXT_TAG and not node.style:
        node.tag = _UNQUOTED_TAG


def read_yaml(path: Path) -> dict[str, Any]:
    return parse_yaml(read_text(path, MOST_CONFIG_BYTES), path)


def parse_yaml(text: str, path: Path) -> dict[str, Any]:
    text = _with_plain_spaces(text, path)
    try:
        _check_size(text, path)
        documents = [document for document in yaml.load_all(text, _TextLoader) if document is not None]
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):
            raise too_deep(path) from None
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cure = next((cure for sign, cure in _CURES.items() if sign in str(error.problem)), None)
        cure = cure or "Check the indentation, quotes and brackets there and just above."
        raise PremotorError(f"{path}{line}: {error.problem}. {cure}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise PremotorError(f"{path} is not a YAML text file: {error}") from None
    if len(documents) > 1:
        raise PremotorError(f"{path} holds several documents. Remove the line of --- between them.")
    if documents and not isinstance(documents[0], dict):
        raise PremotorError(f"{path} must hold lines of the form `key: value`, with a space after the colon.")
    return documents[0] if documents else {}


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both_nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both_nested else value
    return result


def _with_plain_spaces(text: str, path: Path) -> str:
    """YAML forbids tabs, but they are in doubt only where other lines are indented with spaces."""
    text = text.replace("\xa0", " ")
    indents = list(re.finditer(r"^[ \t]+(?=[^\s#])", text, re.MULTILINE))
    tabbed = next((match for match in indents if "\t" in match[0]), None)
    if tabbed and any(match[0].startswith(" ") for match in indents):
        line = text.count("\n", 0, tabbed.start()) + 1
        raise PremotorError(f"{path}, line {line}, is indented with a tab, and others with spaces. Use spaces alone.")
    return text.replace("\t", "    ")


def _check_size(text: str, path: Path) -> None:
    """Count the values as they will be once each alias is spelled out, before any is built."""
    count = 0
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            count += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise too_deep(path)
            count += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.ScalarEvent):
            count += 1
        if len(opened) > MOST_NESTING:
            raise too_deep(path)
        if count > MOST_VALUES:
            raise PremotorError(f"{path} holds more than {MOST_VALUES:,} values, which is the limit. Shorten it.")


def one_line(value: Any) -> str:
    """As YAML, with quotes around labels such as `no` and `01` for other readers' sake."""
    text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=math.inf)
    return text.strip()[1:-1]
