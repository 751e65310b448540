"""The public interface of the installed fieldsolver, as a set of facts of one line each.

A result goes by the way in which a program reaches it, such as `line.static.circuits[]`: the names of its
class and module are free to change.
"""

import inspect
import json
import pkgutil
import typing
from collections.abc import Mapping
from dataclasses import is_dataclass
from functools import cached_property
from importlib import import_module

import typer.main
from typer.testing import CliRunner

import fieldsolver as fs
from fieldsolver import validation
from fieldsolver.cli.main import app

Z0 = "static.circuits.core.Z0"
REQUIRES = " requires "
PICTURE_OPTIONS = ("picture", "quantity", "drive", "mode", "at", "db", "phase", "lines", "frame", "per")

# `view` and `report` print the JSON of `line` or `modes`.
JSON_COMMANDS = [
    "line coax --freq 1MHz --tol 1e-3",
    "modes wr90 --freq 10GHz --tol 1e-3",
    "line power-line --freq 50 --tol 1e-2",
    "line coupled-microstrip --tol 1e-2",
    "modes step-fibre --wavelength 1550nm --tol 1e-3 --cross-check",
    "mesh coax -o coax.msh",
    "cutoffs wr90 --count 2 --tol 1e-3",
    "crosstalk star-quad --set dy=0.05 --length 100m --freq 1kHz --limit 60 --tol 1e-2",
    "pulse coax --length 1m --rise 20ns --tol 1e-2",
    "induced twin-coax --length 1m --freq 50 --current c1_core=1A --tol 1e-2",
    "export coax --length 1m --freq 1MHz -o coax.s2p --tol 1e-2",
    f"sweep coax --vary d=0.8,1 -q {Z0} --workers 1",
    f"optimize coax --vary d=0.5:2 -q {Z0} --target 50 --workers 1",
    f"tolerance coax --vary d=1% --limit {Z0}=49:51 --samples 4 --workers 1",
    "validate coax",
    "validate --list",
    "list",
]


def facts():
    """Solves small cases, and writes files in the working directory."""
    found = {*module_facts(), *command_facts()}
    for label, result in results().items():
        found.update(object_facts(label, result))
    for command in JSON_COMMANDS:
        found.update(printed_facts(command))
    return found


def breaks(released, current):
    """What a program written against the `released` facts would miss. Additions are no breaks."""
    gone = [f"gone: {fact}" for fact in released - current if REQUIRES not in fact]
    demands = [fact for fact in current - released if REQUIRES in fact]
    added = [f"new: {fact}" for fact in demands if fact.partition(REQUIRES)[0] in released]
    return sorted(gone + added)


def module_facts():
    formulas = import_module("fieldsolver.validation.formulas")
    families = [each.name for each in pkgutil.iter_modules(formulas.__path__, f"{formulas.__name__}.")]
    public = [import_module(name) for name in families if "._" not in name]
    for module in (fs, validation, formulas, *public):
        for name in module.__all__:
            label, member = f"{module.__name__}.{name}", getattr(module, name)
            yield label
            if module is fs and is_dataclass(member):  # a result's type: its constructor is no promise
                continue
            if inspect.isclass(member) and issubclass(member, Exception):
                yield from (f"{label} is a {base.__name__}" for base in member.__mro__)
            elif callable(member):
                yield from signature_facts(label, member)
                yield from (f"{label}.{each}" for each in public_names(member) if inspect.isclass(member))


def signature_facts(label, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        name = parameter.name
        if parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{label} takes any arguments from position {position}"
        elif parameter.kind is parameter.VAR_KEYWORD:
            yield from (f"{label} takes {key}" for key in unpacked_keys(function, parameter))
        else:
            if parameter.kind is parameter.POSITIONAL_ONLY:
                name = f"argument {position}"
            else:
                yield f"{label} takes {name}"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{label} has {name} at position {position}"
            yield default_fact(label, name, parameter.default, parameter.default is parameter.empty)


def unpacked_keys(function, parameter):
    """The keys of `**options: Unpack[SomeTypedDict]`, if that type exists at run time."""
    annotation = parameter.annotation
    if isinstance(annotation, str) and annotation.startswith("Unpack["):
        function = function.__init__ if inspect.isclass(function) else function
        options = inspect.unwrap(function).__globals__.get(annotation.removeprefix("Unpack[")[:-1])
    else:
        options = next(iter(typing.get_args(annotation)), None)
    return list(options.__annotations__) if typing.is_typeddict(options) else []


def picture_option_facts(label, method):
    """Options are checked before the file's name, so an accepted one leaves the complaint about that name."""

    def complaint(**options):
        try:
            method("picture.unknown", **options)
        except fs.InputError as problem:
            return str(problem)

    if "options" in inspect.signature(method).parameters:
        assert complaint(no_such_option=None) != complaint(), f"{label} does not check its options first"
        yield from (
            f"{label} takes {name}" for name in PICTURE_OPTIONS if complaint(**{name: None}) == complaint()
        )


def default_fact(label, name, default, is_required):
    return f"{label}{REQUIRES}{name}" if is_required else f"{label} has {name} = {default!r} by default"


def command_facts():
    root = typer.main.get_command(app)
    yield from option_facts("$ fieldsolver", root)
    for name, command in root.commands.items():
        yield from option_facts(f"$ fieldsolver {name}", command)


def option_facts(label, command):
    yield label
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for position, argument in enumerate(arguments):
        name = f"argument {position}"
        yield f"{label} takes {name}" + (" and more" if argument.nargs == -1 else "")
        yield default_fact(label, name, argument.default, argument.required)
    for option in (each for each in command.params if each not in arguments):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"{label} takes {flag}" + ("" if option.is_flag else " VALUE")
            yield default_fact(label, flag, option.default, option.required)
            if option.multiple:
                yield f"{label} takes {flag} more than once"
        yield from (f"{label} reads {a} as {b}" for a in option.opts for b in option.opts if len(a) < len(b))


def printed_facts(command):
    words = command.split()
    run = CliRunner().invoke(app, [*words, "--json"])
    assert run.exit_code == 0, f"fieldsolver {command}: {run.exception!r} {run.output}"
    return json_facts(f"$ fieldsolver {words[0]} prints ", json.loads(run.stdout))


def json_facts(label, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{label}.{key}"
            yield from json_facts(f"{label}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from json_facts(f"{label}[]", item)


def results():
    """One of each kind of object that the public functions give."""
    coax, guide, quad = fs.load("coax"), fs.load("wr90"), fs.load("star-quad", dy=0.05)
    line = fs.solve_line(coax, "1MHz", tol=1e-3)
    short, quad_cable = fs.Cable(coax, "1m", tol=1e-2), fs.Cable(quad, "100m", tol=1e-2)
    twin = fs.Cable(fs.load("twin-coax"), "1m", tol=1e-2)
    spliced = {"pieces": 2, "length": "100m", "frequency": "1kHz", "samples": 2, "tol": 1e-2}
    return {
        "section": coax,
        "line": line,
        "line.field()": line.field(),
        "line.tables()": line.tables(),
        "quad": fs.solve_line(quad, tol=1e-2),
        "pair": fs.solve_line(fs.load("coupled-microstrip"), tol=1e-2),
        "trefoil": fs.solve_line(fs.load("xlpe-trefoil"), 50, tol=1e-2),
        "modes": fs.solve_modes(guide, frequency="10GHz", tol=1e-3),
        "cutoffs": fs.solve_cutoffs(guide, 2, tol=1e-3),
        "cable": short,
        "crosstalk": quad_cable.crosstalk("1kHz", limit=60),
        "response": quad_cable.response("1kHz", volts={"I": 1}, near={"I": 150}),
        "pulse": short.pulse("20ns"),
        "induced": twin.induced(50, currents={"c1_core": 1}),
        "export": short.export("coax.s2p", "1MHz"),
        "spice": short.export("coax.cir", "1MHz,2MHz"),
        "sweep": fs.sweep(coax, {"d": [0.8, 1]}, Z0, workers=1),
        "optimize": fs.optimize(coax, {"d": (0.5, 2)}, Z0, target=50, workers=1),
        "tolerance": fs.tolerance(coax, {"d": "1%"}, limits={Z0: (49, 51)}, samples=4, workers=1),
        "splices": fs.tolerance(quad, {"dy": 0.01}, "static.quads.quad.k1", workers=1, **spliced),
        "validation": validation.run("coax"),
        "comparison": validation.compare(coax, {"d": [0.8, 1]}, Z0, lambda d: 50 / d, workers=1),
    }


def object_facts(label, value, ancestors=()):
    """The attributes, methods and JSON keys of a result, and of the results within it."""
    if is_ours(type(value)):
        if type(value) not in ancestors and (label == "section" or not isinstance(value, fs.Section)):
            yield from attribute_facts(label, value, (*ancestors, type(value)))
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from object_facts(f"{label}[]", item, ancestors)


def attribute_facts(label, value, ancestors):
    for position, name in enumerate(getattr(type(value), "_fields", ())):
        yield f"{label} has {name} at position {position}"
    for name in {*public_names(type(value)), *getattr(value, "__dict__", ())}:
        if name.startswith("_"):
            continue
        yield f"{label}.{name}"
        member = getattr(value, name)
        if inspect.ismethod(member):
            yield from signature_facts(f"{label}.{name}", member)
            if name in ("plot", "save_fields"):
                yield from picture_option_facts(f"{label}.{name}", member)
        else:
            yield from object_facts(f"{label}.{name}", member, ancestors)
    for method in ("__getitem__", "__iter__", "__len__"):
        if hasattr(value, method):
            yield f"{label}.{method}"
    if hasattr(value, "to_dict") and len(ancestors) == 1:
        yield from json_facts(f"{label}.to_dict() gives ", value.to_dict())


def public_names(cls):
    """Methods, properties and fields that fieldsolver's own classes give to `cls`."""
    names = set(getattr(cls, "__dataclass_fields__", ())) | set(getattr(cls, "_fields", ()))
    for base in filter(is_ours, getattr(cls, "__mro__", ())):
        kinds = property | cached_property | classmethod | staticmethod
        names |= {name for name, each in vars(base).items() if callable(each) or isinstance(each, kinds)}
    return {name for name in names if not name.startswith("_")}


def is_ours(cls):
    return cls.__module__.partition(".")[0] == "fieldsolver"
