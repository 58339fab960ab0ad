"""Runs exported code. Each runner takes the code, calls as (name, arguments) and a folder, and gives the values."""

import shutil
import subprocess

_PROGRAMS = {"c": "cc", "matlab": "octave-cli"}


def can_run(language):
    return language not in _PROGRAMS or bool(shutil.which(_PROGRAMS[language]))


def _numbers_from(command, folder):
    done = subprocess.run(command, cwd=folder, check=False, capture_output=True, text=True, timeout=300)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr}")
    return list(map(float, done.stdout.split()))


def _listed(arguments):
    return ", ".join(repr(float(argument)) for argument in arguments)


def _run_python(code, calls, folder):
    functions = {}
    exec(code, functions)
    return [functions[name](*arguments) for name, arguments in calls]


def _run_c(code, calls, folder):
    lines = "".join(f'printf("%.17g\\n", model_{name}({_listed(arguments)}));' for name, arguments in calls)
    (folder / "model.c").write_text(f"{code}\n#include <stdio.h>\nint main(void) {{{lines}}}\n", encoding="utf-8")
    _numbers_from([_PROGRAMS["c"], "-std=c99", "-pedantic", "-Wall", "-Werror", "model.c", "-omodel", "-lm"], folder)
    return _numbers_from([str(folder / "model")], folder)


def _run_matlab(code, calls, folder):
    (folder / "inventory_model.m").write_text(code, encoding="utf-8")
    lines = "".join(f"printf('%.17g\\n', m.{name}({_listed(arguments)}));" for name, arguments in calls)
    script = f"m = inventory_model(); {lines}"
    return _numbers_from([_PROGRAMS["matlab"], "--norc", "--no-history", "--eval", script], folder)


RUNNERS = {"python": _run_python, "c": _run_c, "matlab": _run_matlab}


def arguments_at(model, point):
    """With `t` first, if the point has a time."""
    return [point[name] for name in ("t", *model.decisions, *model.parameters) if name in point]
