"""The faults that mutmut would plant in a file, and two ways to plant one."""

import __future__

import ast
import functools
import importlib
import inspect
from pathlib import Path

import libcst
from mutmut.mutation.file_mutation import create_mutations


def mutants_of(path):
    """As with mutmut, they are in the functions and methods that have no decorator."""
    module, mutations, _, _ = create_mutations(str(path), path.read_text())
    return [Mutant(path, module, each) for each in mutations if _is_in_a_function(each)]


def _is_in_a_function(mutation):
    return isinstance(mutation.contained_by_top_level_function, libcst.FunctionDef)


class Mutant:
    def __init__(self, path, module, mutation):
        self.path, self._module, self._mutation = path, module, mutation
        self.line = mutation.source_span.start_line

    def __str__(self):
        before, after = self._module.code.splitlines(), self.source.splitlines()
        changed = [
            f"  - {line.strip()}" for line in before if before.count(line) > after.count(line)
        ]
        changed += [f"  + {line.strip()}" for line in after if line not in before]
        return "\n".join([f"{self.path}:{self.line}", *list(dict.fromkeys(changed))[:8]])

    @functools.cached_property
    def source(self):
        """Of the whole file, with the fault."""
        mutation = self._mutation
        return self._module.deep_replace(mutation.original_node, mutation.mutated_node).code

    @functools.cached_property
    def lines(self):
        """Of the statement that has the fault. A test that runs none of them cannot notice it."""
        statements = _around(self.line, ast.parse(self._module.code))
        innermost = statements[-1]
        first = innermost.body[0] if isinstance(innermost, ast.FunctionDef) else innermost
        return {f"{self.path}:{line}" for line in range(first.lineno, innermost.end_lineno + 1)}

    def plant_in_this_process(self):
        """The function changes in place, so that all who have imported it get the fault."""
        module = importlib.import_module(".".join(self.path.with_suffix("").parts))
        owner, [definition, *inner] = module, _around(self.line, ast.parse(self.source))
        if isinstance(definition, ast.ClassDef):
            owner, definition = getattr(module, definition.name), inner[0]
        assert definition.name == self._mutation.contained_by_top_level_function.name.value

        made, lazy_annotations = {}, __future__.annotations.compiler_flag
        code = compile(ast.Module([definition], []), module.__file__, "exec", lazy_annotations)
        exec(code, vars(module), made)
        function = inspect.unwrap(inspect.getattr_static(owner, definition.name))
        faulty = inspect.unwrap(made[definition.name])
        for part in ("__code__", "__defaults__", "__kwdefaults__"):
            setattr(function, part, getattr(faulty, part))

    def plant_in_copy(self, root):
        Path(root, self.path).write_text(self.source)


def _around(line, tree):
    """The statements that hold the line, from the outermost inwards."""
    statements = (node for node in ast.walk(tree) if isinstance(node, ast.stmt))
    return [each for each in statements if each.lineno <= line <= each.end_lineno]
