"""Taking the wording of messages out of a syntax tree, so that a better sentence reruns nothing.

Whatever is in doubt stays in, as a needless rerun is better than a stale number. So do short phrases such as
"not recorded": they are stored as labels, and later steps compare them.
"""

import ast
import re

_WORD = re.compile(r"(?<![^\s(])[A-Za-z][a-z']*[,.:;?]?(?![^\s)])")
_PATTERN_SIGNS = frozenset("\\|^")
_FRAGMENT_WORDS = 5
_MATCHING = re.compile(
    r"(starts|ends)with|remove(pre|suf)fix|r?(find|index|partition|split)|replace|count|[lr]?strip"
    r"|compile|(full)?match|search|sub|find(all|iter)|filterwarnings|strptime|query|eval"
)


def without_error_text(statement: ast.Raise) -> None:
    """Only the type of an error decides what happens next."""
    if isinstance(statement.exc, ast.Call):
        statement.exc.args = []


def without_sentences(tree: ast.Module) -> None:
    _Sentences().visit(tree)


class _Sentences(ast.NodeTransformer):
    """Text that the code compares, searches or splits is data, however much it looks like a sentence."""

    in_function = False

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        outer, self.in_function = self.in_function, True
        self.generic_visit(node)
        self.in_function = outer
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        method = node.func.attr if isinstance(node.func, ast.Attribute) else ""
        if method in ("note", "fault") and node.args and isinstance(node.args[-1], ast.JoinedStr):
            node.args[-1] = ast.Constant(...)
        elif method == "note" and node.args and isinstance(node.args[0], ast.Constant):
            node.args[0] = ast.Constant(...)
        elif method == "get":
            node.args[1:] = map(self.visit, node.args[1:])
            return node
        return node if _MATCHING.fullmatch(method) else self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return self._judged(node, node.value, _FRAGMENT_WORDS) if isinstance(node.value, str) else node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        text = "".join(str(part.value) if isinstance(part, ast.Constant) else "{}" for part in node.values)
        return self._judged(node, text, 2)

    def _judged(self, node: ast.AST, text: str, fragment_words: int) -> ast.AST:
        words = len(_WORD.findall(text))
        is_sentence = words > 0 and " " in text.strip() and text.rstrip().endswith((".", "?"))
        is_wording = is_sentence or (self.in_function and words >= fragment_words)
        return ast.Constant(...) if is_wording and _PATTERN_SIGNS.isdisjoint(text) else node
