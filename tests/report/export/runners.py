"""Runs exported code in each language. A test is skipped where the language is not installed."""

import shutil
import subprocess

import pytest


def run(command, folder):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, timeout=300).stdout


def run_python(code, calls, folder):
    functions = {}
    exec(code, functions)
    return [functions[name](*arguments) for name, arguments in calls]


def run_c(code, calls, folder):
    lines = "".join(f'printf("%.17g\\n", model_{name}({str(arguments)[1:-1]}));' for name, arguments in calls)
    (folder / "model.c").write_text(f"{code}\n#include <stdio.h>\nint main(void) {{{lines}}}\n", encoding="utf-8")
    run(["cc", "-std=c99", "-pedantic", "-Wall", "-Werror", "model.c", "-o", "model", "-lm"], folder)
    return list(map(float, run([str(folder / "model")], folder).split()))


def run_matlab(code, calls, folder):
    (folder / "inventory_model.m").write_text(code, encoding="utf-8")
    lines = "".join(f"printf('%.17g\\n', m.{name}({str(arguments)[1:-1]}));" for name, arguments in calls)
    return list(map(float, run(["octave-cli", "--norc", "--eval", f"m = inventory_model(); {lines}"], folder).split()))


RUNNERS = {"python": run_python, "c": run_c, "matlab": run_matlab}


def arguments_at(model, point):
    return [point[name] for name in ("t", *model.decisions, *model.parameters) if name in point]
