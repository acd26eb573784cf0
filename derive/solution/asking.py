"""Asking for answers in words, and whether an author's own words have done so already."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from derive.document.tree import Block, Items, Paragraph
from derive.solution.parts import CalculatedPart
from derive.solution.texts import AuthorTexts, one_line
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, Strong, source
from derive.text.phrases import Words

say = Words(__file__, "asking.toml")
# Not after an abbreviation such as "Fig. 2" or "approx. equal".
_NEW_SENTENCE = r"(?<=[.?!])\s+(?=[¿¡A-ZÁÉÍÓÚÑ])"


@dataclass(frozen=True)
class Ask:
    """How one answer is asked for: by its `question`, which is the author's if it `is_own`, or else by its `label`.

    `mark` is its letter, in a problem that has several answers and no parts. `stated` are the givens that it prints.
    """

    name: str
    mark: str
    label: Inlines
    symbol: str
    question: Inlines = ()
    is_own: bool = False
    stated: tuple[str, ...] = ()

    def named(self, language: str) -> Inlines:
        """As the object of a verb."""
        words = with_article(self.label, language)
        if not self.symbol or Math(self.symbol) in words:
            return words
        if source(words).endswith(")"):
            return (*words, "\u00a0", Math(self.symbol))
        return (*words, "\u00a0(", Math(self.symbol), ")")

    def sentence(self, language: str) -> Inlines:
        return self.question or say("find", names=self.named(language)).inlines(language)


def asks_of(part: CalculatedPart, texts: AuthorTexts) -> tuple[Ask, ...]:
    view, asks = View(part.result, texts.language), []
    for name in part.result.asked:
        own = part.wording.questions.get(part.result.short_names.get(name, name))
        blocks, stated = texts.on_paper(own, part)
        mark = part.letter_of(name) if not part.label else ""
        question = one_line(blocks) or topics_question(view, name)
        label, symbol = view.label(name), view.reported(name)
        asks.append(Ask(part.answer_name(name), mark, label, symbol, question, bool(own), tuple(stated)))
    return tuple(asks)


def topics_question(view: View, name: str) -> Inlines:
    """The topic's; or for a label that is itself a question at second hand, one made from that."""
    quantity, label = view.result.quantities[name], view.label(name)
    if quantity.question:
        return view.words(quantity.question(**{**quantity.label.fillers, **quantity.question.fillers}))
    return say("state", what=label).inlines(view.language) if _opens_with("indirect", source(label)) else ()


def with_article(label: Inlines, language: str) -> Inlines:
    """It goes without where its first word does not tell which."""
    first = label[0] if label and isinstance(label[0], str) else ""
    first = re.sub("^" + say.entries["neutral"][language], "", first)
    rules = say.entries["articles"][language].splitlines()
    for article, _, pattern in (rule.partition(":") for rule in rules):
        if re.match(rf"(?:{pattern.strip()})(?![\w'’])", first):
            return (f"{article} ", *label) if article else label
    return label


def request_blocks(asks: Sequence[Ask], language: str) -> tuple[Block, ...]:
    """A lettered list, or else one paragraph."""
    if not asks:
        return ()
    if not asks[0].mark:
        sentences: list[Inlines] = []
        for is_question, run in groupby(asks, key=lambda ask: bool(ask.question)):
            if is_question:
                sentences += (ask.question for ask in run)
            else:
                sentences.append(say("find", names=[ask.named(language) for ask in run]).inlines(language))
        return _paragraph(sentences)
    if any(ask.question for ask in asks):
        return (Items(tuple((f"({ask.mark})", ask.sentence(language)) for ask in asks)),)
    items = tuple((f"({ask.mark})", (*ask.named(language), "." if ask is asks[-1] else ";")) for ask in asks)
    return Paragraph(say("find_these").inlines(language)), Items(items)


def asks_to_draw(text: Iterable[Block]) -> bool:
    return any(_opens_with("draw", sentence) for sentence in _sentences(text))


def asks_to_derive(text: Iterable[Block]) -> bool:
    return any(_opens_with("derive", sentence) for sentence in _sentences(text)[-1:])


def ends_by_asking(text: Iterable[Block]) -> bool:
    return any(map(_asks, _sentences(text)[-1:]))


def split_at_question(text: Sequence[Block]) -> tuple[tuple[Block, ...], tuple[Block, ...]]:
    """What sets the scene, and the sentences at its end that ask for something."""
    if not text or not isinstance(last := text[-1], Paragraph):
        return tuple(text), ()
    sentences: list[Inlines] = [()]
    for item in last.content:
        first, *others = re.split(_NEW_SENTENCE, item) if isinstance(item, str) else [item]
        sentences[-1] += (first,)
        sentences += ((each,) for each in others)
    count = len(sentences)
    while count and _asks(_words(sentences[count - 1]).strip()):
        count -= 1
    if count == len(sentences):
        return tuple(text), ()
    return (*text[:-1], *_paragraph(sentences[:count])), _paragraph(sentences[count:])


def _paragraph(sentences: Sequence[Inlines]) -> tuple[Block, ...]:
    content = tuple(item for sentence in sentences for item in (" ", *sentence))[1:]
    return (Paragraph(content),) if content else ()


def _asks(sentence: str) -> bool:
    return sentence.endswith("?") or _opens_with("calculate", sentence)


def _opens_with(key: str, sentence: str) -> bool:
    """In either language, since one text may serve both."""
    return any(re.match(rf"(?:{verbs})\b", sentence.lower()) for verbs in say(key).templates.values())


def _sentences(text: Iterable[Block]) -> list[str]:
    paragraphs = (_words(block.content).strip() for block in text if isinstance(block, Paragraph))
    return [sentence for paragraph in paragraphs for sentence in re.split(r"(?<=[.?!])\s+", paragraph)]


def _words(content: Inlines) -> str:
    return "".join(
        item if isinstance(item, str) else _words(item.content) if isinstance(item, (Strong, Emphasis)) else " "
        for item in content
    )
