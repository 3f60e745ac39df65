"""Records what programs may rely on in a release, as tests/host/releases/COMMIT/surface.txt.

    PYTHONPATH=RELEASE/host python -P tests/helpers/surface.py EARLIER.txt... > surface.txt

Each line is a kind, a name and what it offers. Lines that an earlier record has are left out.
This file runs against every release, so it imports only what the first one had.
"""

import ast
import dataclasses
import inspect
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import typer
from rasterbench.firmware_tables import load
from rasterbench.settings_table import SETTINGS

import rasterbench
from rasterbench.bench.pico import VirtualPico
from rasterbench.cli.commands import app

# The one firmware module that the manual offers to scripts, through `firmware_modules.load`.
SETTINGS_MODULE = "rb.settings"
_PROTOCOLS = ("__call__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


class _Unstated:
    def __repr__(self):
        return "..."


def _literal(value):
    if value is inspect.Parameter.empty:
        return value
    with suppress(SyntaxError, ValueError):
        if ast.literal_eval(repr(value)) == value and not isinstance(value, set | frozenset):
            return value
    return _Unstated()


def signature(function):
    """As in a `lambda`, with `...` for a default that is no literal. None if it has no signature."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    plain = [each.replace(annotation=each.empty, default=_literal(each.default)) for each in parameters]
    return str(inspect.Signature(plain))[1:-1]


def _assigned(node, owner=None):
    """The names that statements bind: variables, or with `owner` that one's attributes."""
    for each in ast.walk(node):
        if isinstance(getattr(each, "ctx", None), ast.Store):
            if isinstance(each, ast.Name) and not owner:
                yield each.id
            elif isinstance(each, ast.Attribute) and getattr(each.value, "id", None) == (owner or ""):
                yield each.attr


def _public(names):
    return sorted({name for name in names if not name.startswith("_") or name in _PROTOCOLS})


def _defined(module, source):
    names = list(getattr(module, "__all__", ()))
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names += _assigned(node)
    return [name for name in _public(names) if hasattr(module, name)]


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).split(".")[0] in ("rasterbench", "rb")


def members(kind):
    """Of a class: its methods, its fields, and what its methods set on `self`."""
    names = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for base in filter(_is_ours, kind.__mro__):
        names += [*vars(base), *vars(base).get("__annotations__", ())]
        for method in filter(inspect.isfunction, vars(base).values()):
            with suppress(OSError):  # A generated method has no source.
                names += _assigned(ast.parse(f"if 1:\n {inspect.getsource(method)}"), "self")
    return _public(names)


def _module_lines(path, module, names):
    yield f"module {path} {' '.join(names)}"
    for name in names:
        thing = getattr(module, name)
        # What a package only passes on is recorded where it is defined.
        if not callable(thing) or getattr(thing, "__module__", None) != module.__name__:
            continue
        calls = {name: thing}
        if inspect.isclass(thing):
            offered = members(thing)
            yield f"class {path}:{name} {' '.join(offered)}"
            found = {f"{name}.{each}": getattr(thing, each, None) for each in offered}
            calls |= {key: each for key, each in found.items() if inspect.isroutine(each)}
        for key, each in calls.items():
            if (text := signature(each)) is not None:
                yield f"call {path}:{key} {text}"


def commands(command=None, name="rasterbench"):
    """Each command's words: `--flag`, `--option=`, or an argument's place. `!` marks what must be given."""
    command = command or typer.main.get_command(app)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    words = []
    for each in command.params:
        marks = "*" * (each.nargs < 0 or each.multiple) + "!" * each.required
        if each in arguments:
            words.append(f"{arguments.index(each) + 1}{marks}")
        else:
            words += [f"{flag}{'=' * (not each.is_flag)}{marks}" for flag in each.opts + each.secondary_opts]
    found = {name: words}
    for key, each in getattr(command, "commands", {}).items():
        found |= commands(each, f"{name}.{key}")
    return found


def callbacks(group=app):
    """The functions behind the commands."""
    inner = (callback for each in group.registered_groups for callback in callbacks(each.typer_instance))
    return [*(each.callback for each in group.registered_commands), *inner]


def serial(pico):
    """The commands that `HELP` lists, and the keys of `STATUS`."""
    return {
        "commands": pico.request("HELP").partition(": ")[2].partition(". ")[0].split(),
        "status": [pair.partition("=")[0] for pair in pico.request("STATUS").split()[1:]],
    }


def _setting_lines():
    """The default, and then the choices or the ends of the range."""
    for each in SETTINGS:
        ends = each.allowed.partition("number from ")[2].split(" to ")
        words = getattr(each, "options", None) or filter(None, ends)
        yield f"setting {each.key} {each.show(each.default)} {' '.join(words)}"


def lines():
    found = (each.name for each in pkgutil.walk_packages(rasterbench.__path__, "rasterbench."))
    for path in ["rasterbench", *(each for each in found if not each.endswith("__main__"))]:
        module = import_module(path)
        yield from _module_lines(path, module, _defined(module, inspect.getsource(module)))
    yield from _module_lines(SETTINGS_MODULE, load(SETTINGS_MODULE), ["SETTINGS", "changed", "defaults"])
    yield from (f"command {name} {' '.join(words)}" for name, words in commands().items())
    yield from _setting_lines()
    with VirtualPico() as pico:
        yield from (f"serial {name} {' '.join(words)}" for name, words in serial(pico).items())


if __name__ == "__main__":
    earlier = {line for path in sys.argv[1:] for line in Path(path).read_text("utf-8").splitlines()}
    print(*(line for line in map(str.rstrip, lines()) if line not in earlier), sep="\n")
