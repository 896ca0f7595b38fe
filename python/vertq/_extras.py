"""Importing the libraries that are optional."""

import importlib
from types import ModuleType


def needed(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        message = f"this needs {module}: pip install 'vertq[{extra}]'"
        raise ModuleNotFoundError(message, name=module) from None
