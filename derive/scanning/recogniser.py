"""RapidOCR's model of a line of text, held to the characters of a number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import groupby

import cv2
import numpy as np
import onnxruntime

_MODEL = "models/PP-OCRv6_rec_small.onnx"
_HEIGHT = 48
# In a box that holds a number, each of these characters stands for the first of its row. A space is nothing.
_LOOK_ALIKES = (
    " ",
    "0OoD〇○",
    "1lI|/\\丨",
    "2Zz",
    "3",
    "4",
    "5Ss",
    "6b",
    "7",
    "8",
    "9qg",
    ".,'’，·、。",
    "-−–—一~_",
    "+",
    "eE",
    "x×X*",
)
_ALPHABET = "".join(row[0] for row in _LOOK_ALIKES)


@dataclass(frozen=True)
class LineOdds:
    """For each step along the line, the probability of each character. What a row lacks of 1 is other writing."""

    steps: np.ndarray

    @property
    def likeliest(self) -> str:
        return "".join(_ALPHABET[index] for index, _ in groupby(self.steps.argmax(axis=1)) if index)

    def chance_of(self, character: str) -> float:
        """That it stands anywhere in the line."""
        return float(1 - np.prod(1 - self.steps[:, _ALPHABET.index(character)]))

    def without(self, characters: str) -> LineOdds:
        """The odds of the other characters, whether or not these stand among them."""
        steps, dropped = self.steps.copy(), [_ALPHABET.index(character) for character in characters]
        steps[:, 0] += steps[:, dropped].sum(axis=1)
        steps[:, dropped] = 0
        return LineOdds(steps)

    def probabilities(self, texts: Sequence[str]) -> np.ndarray:
        """Of texts of one length, each summed over the ways to spread it along the line: the forward pass of CTC."""
        states = np.zeros((len(texts), 2 * len(texts[0]) + 1), int)
        states[:, 1::2] = [[_ALPHABET.index(character) for character in text] for text in texts]
        may_skip = states[:, 2:] != states[:, :-2]
        reach = np.zeros(states.shape)
        reach[:, 0] = 1
        for step in self.steps:
            before = reach.copy()
            reach[:, 1:] += before[:, :-1]
            reach[:, 2:] += before[:, :-2] * may_skip
            reach *= step[states]
        return reach[:, -2:].sum(axis=1)


@cache
def session_of(model: str) -> onnxruntime.InferenceSession:
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])


@cache
def line_model() -> tuple[onnxruntime.InferenceSession, list[list[int]]]:
    """The model, and its outputs for each character. RapidOCR's own loader is passed by, since it may download."""
    model = files("rapidocr") / _MODEL
    if not model.is_file():
        raise ImportError(f"rapidocr lacks {_MODEL}")
    session = session_of(str(model))
    known = [" ", *session.get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    return session, [[index for index, one in enumerate(known) if one in row] for row in map(set, _LOOK_ALIKES)]


def recognise(darkness: np.ndarray) -> LineOdds:
    session, outputs = line_model()
    width = min(max(8, round(darkness.shape[1] * _HEIGHT / darkness.shape[0])), 20 * _HEIGHT)
    line = np.zeros((_HEIGHT, max(_HEIGHT, -(-width // 16) * 16)), np.float32)
    line[:, :width] = cv2.resize(darkness, (width, _HEIGHT), interpolation=cv2.INTER_AREA)
    (odds,) = session.run(None, {"x": np.repeat((1 - 2 * line)[None, None], 3, axis=1)})[0]
    return LineOdds(np.stack([odds[:, own].sum(axis=1) for own in outputs], axis=1))
