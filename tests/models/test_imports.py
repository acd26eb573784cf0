"""A topic takes laws from another's file, and may word them its own way."""

import pytest

from derive.errors import Refusal
from derive.relations import catalogue, merging
from derive.relations.catalogue import Catalogue

SHARED = {
    "shared/catalogue/basic.toml": '[quantities]\nspeed = { symbol = "w", unit = "rpm", name = "speed" }',
    "shared/catalogue/power.toml": """
imports = ["shared.basic"]
[models.hidden]
[quantities]
power = { unit = "W" }
torque = { unit = "N*m" }
[laws.power]
equation = "power = torque*speed"
reason = "Work per second."
[words]
hello = { en = "Hello" }
""",
    "shared/catalogue/egg.toml": 'imports = ["shared.hen"]',
    "shared/catalogue/hen.toml": 'imports = ["shared.egg"]',
    "shared/derivations/all.toml": "power.lines = []\nother.lines = []",
}


@pytest.fixture
def importing(tmp_path, monkeypatch):
    for module in (catalogue, merging):
        monkeypatch.setattr(module, "TOPICS", tmp_path)

    def load(text, imports='["shared.power", "shared.basic"]'):
        for name, content in (SHARED | {"mine/catalogue/a.toml": f"imports = {imports}\n{text}"}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content)
        return Catalogue(tmp_path / "mine")

    return load


def test_an_import_brings_its_own_imports_and_derivations_but_no_models(importing):
    mine = importing("")
    assert mine.law("power").names == ("power", "torque", "speed")
    assert mine.quantity("speed").symbol == "w"
    assert list(mine.derivations) == ["power"]
    assert not mine.tables["models"]


def test_a_topic_words_what_it_imports_and_leaves_the_original_alone(importing, tmp_path):
    mine = importing('[quantities.speed]\nsymbol = "n"\nunit = "rad/s"\n[laws.power]\nreason = "Mine."')
    speed = mine.quantity("speed")
    assert (speed.symbol, str(speed.unit), speed.label.text("en")) == ("n", "rad/s", "speed")
    assert mine.law("power").reason.text("en") == "Mine."
    assert merging.merge({"b.toml": {"imports": ["shared.basic"]}}).tables["quantities"]["speed"]["symbol"] == "w"


@pytest.mark.parametrize(
    ("text", "imports", "message"),
    [
        ('[laws.power]\nequation = "power = 2*torque*speed"', '["shared.power"]', "laws.power: .* its equation cannot"),
        ('[quantities.speed]\nunit = "m/s"', '["shared.power"]', "quantities.speed: it comes from shared.basic, where"),
        ('[quantities.speed]\nform = "phasor"', '["shared.power"]', "its form cannot"),
        ('[words.hello]\nen = "Hi"', '["shared.power"]', "words.hello: shared.power declares it too"),
        ("", '["shared.powr"]', "imports: .*shared.power"),
        ("", '"shared.power"', "imports: this must be a list"),
        ("", '["shared.egg"]', "shared.egg → shared.hen → shared.egg"),
        ("[law.x]", "[]", "no section “law”.*laws"),
    ],
)
def test_any_other_clash_is_refused_with_its_place(importing, text, imports, message):
    with pytest.raises(Refusal, match=f"^mine/catalogue/a.toml: .*{message}"):
        importing(text, imports).law("power")
