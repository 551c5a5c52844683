"""Writes configs from Python values, and reads what a run leaves."""

import json

import numpy as np
import pandas as pd


def text(value):
    if isinstance(value, dict):
        return "{\n" + settings(value) + "}"
    if isinstance(value, np.ndarray):
        return text(value.tolist())
    if isinstance(value, list):
        inside = ", ".join(text(part) for part in value)
        return f"({inside})" if any(isinstance(part, dict) for part in value) else f"[{inside}]"
    return json.dumps(value)


def settings(group):
    return "".join(f"{key} = {text(value)};\n" for key, value in group.items())


def write_config(folder, **keys):
    path = folder / "test.cfg"
    path.write_text(settings({"format": 1, **keys}))
    return path


def results(out):
    return pd.read_csv(out / "results.csv")


def recording(out, name, subject=1):
    (path,) = out.rglob(f"{name}.{subject}.npy")
    return np.load(path).astype(float)
