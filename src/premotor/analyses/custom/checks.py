"""What parsing a lab's file can tell before any job: that the function is there, and that the options fit it."""

import ast
from collections.abc import Iterator
from typing import Any

from premotor.analyses.custom.sources import Sources
from premotor.core.errors import did_you_mean, listing, unknown
from premotor.core.settings import Problem

_OWN_SCOPE = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


def code_problems(sources: Sources, name: str, options: dict[str, Any]) -> Iterator[Problem]:
    main, tree = sources.main, sources.files[sources.main].tree
    # The check of every file of the user's names one that is missing.
    if not main.exists():
        return
    for source in sources.files.values():
        if source.fault:
            # Like any other fault in the code, it costs this analysis alone.
            advice = "Until that is mended, this analysis fails." if source.content else "Name a Python file."
            yield Problem("function", f"{source.fault} {advice}", fatal=not source.content)
    for module in sorted(sources.outside):
        for path in (main.with_name(f"{module}.py"), main.parent / module / "__init__.py"):
            if path != main and path.is_file():
                yield Problem(
                    "function", f'"import {module}" gives the library of that name, not {path}. Rename yours.'
                )
    if tree is None:
        return
    bindings = list(_bindings(tree))
    found = [node for bound, node in bindings if bound in (name, "*")]
    if not found:
        functions = [bound for bound, node in bindings if isinstance(node, ast.FunctionDef)]
        yield Problem("function", f"in {main}, {unknown('function', name, functions)}")
    # A decorator or an assignment may give it any signature.
    elif len(found) == 1 and isinstance(function := found[0], ast.FunctionDef) and not function.decorator_list:
        yield from _signature_problems(function.args, f"{name} ({main}, line {function.lineno})", options)


def _bindings(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """The names that a module defines, also under `if` and `try`."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, _OWN_SCOPE):
            yield child.name, child
        elif isinstance(child, ast.alias):
            yield child.asname or child.name, child
        elif isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            yield child.id, child
        else:
            yield from _bindings(child)


def _signature_problems(arguments: ast.arguments, function: str, options: dict[str, Any]) -> Iterator[Problem]:
    placed = [argument.arg for argument in (*arguments.posonlyargs, *arguments.args)]
    if not placed and not arguments.vararg:
        yield Problem("function", f"{function} must take the epochs as its first argument.")
        return
    defaults: dict[str, ast.expr | None] = dict.fromkeys(placed)
    defaults.update(zip(reversed(placed), reversed(arguments.defaults), strict=False))
    defaults.update(zip((argument.arg for argument in arguments.kwonlyargs), arguments.kw_defaults, strict=True))
    first = placed[0] if placed else None
    named = [argument.arg for argument in (*arguments.args, *arguments.kwonlyargs) if argument.arg != first]
    for option in options:
        if option == first and not arguments.posonlyargs:
            yield Problem(f"options.{option}", f"{function} gets the epochs under this name. Rename the option.")
        elif option not in named and not arguments.kwarg:
            choices = f"{did_you_mean(option, named)} It takes: {listing(named)}."
            yield Problem(f"options.{option}", f"{function} takes no such option.{choices}")
    needed = [name for name, default in defaults.items() if default is None and name != first]
    if absent := [name for name in needed if name not in options]:
        yield Problem("options", f"{function} needs {listing(absent)}. Give a value here, or a default there.")
