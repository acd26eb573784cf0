"""From the words of a homework problem to its model."""

import pytest

from derive.topics import all_models
from derive.web.search import matches
from tests.web.forms import Page

PROBLEMS = [
    (
        "governor.pendulum",
        "The four links of a loaded governor are 300 mm long and pinned on the axis. Each ball is 4 kg and the "
        "sleeve carries 30 kg. At what speed is the radius 200 mm?",
    ),
    ("governor.pendulum", "regulador de watt altura"),
    (
        "governor.hartnell",
        "Un regulador con palancas en ángulo recto gira entre 280 y 300 rpm. Calcule la constante del muelle.",
    ),
    ("governor.curve", "Is the governor stable if its controlling force is 900 N at 120 mm and 1500 N at 180 mm?"),
    ("governor.response", "why does my engine hunt"),
    (
        "flywheel.press",
        "A machine punches 25 holes a minute in 20 mm plate. What motor and what flywheel does it need?",
    ),
    (
        "flywheel.press",
        "Una remachadora hace 12 remaches por minuto y consume 8 kJ en cada uno. ¿Cuánto baja la velocidad del "
        "volante?",
    ),
    (
        "flywheel.areas",
        "On a diagram with 1 mm = 400 N·m and 1 mm = 4°, the areas above and below the mean line are +60, -110, "
        "+95 and -45 mm². Size the flywheel.",
    ),
    (
        "flywheel.cycle",
        "El par resistente de una máquina crece uniformemente de 200 a 900 N·m en media vuelta y luego baja. El "
        "par motor es constante. Halle el volante.",
    ),
    (
        "flywheel.energy",
        "A flywheel of 400 kg has a radius of gyration of 0.8 m and its speed drops from 122 to 118 rpm. How much "
        "energy does it give up?",
    ),
    (
        "flywheel.engine",
        "Un motor de gas de cuatro tiempos da 15 kW; el trabajo de expansión es el triple del de compresión.",
    ),
    (
        "flywheel.slider_crank",
        "Find the thrust on the cylinder wall and the force in the connecting rod at 30° past dead centre.",
    ),
    ("balancing.masses", "Four masses rotate on one shaft in planes 400 mm apart. What two masses balance them?"),
    ("balancing.masses", "Tres masas giran en un mismo plano. ¿Qué contrapeso las equilibra?"),
    (
        "balancing.influence",
        "A fan vibrates 6 mil at 40°. With a trial weight of 12 g it reads 4 mil at 110°. Find the correction.",
    ),
    ("balancing.four_run", "Balancear un ventilador sin medir la fase, con la masa de prueba a 0°, 120° y 240°"),
    ("balancing.grade", "How much unbalance may a 50 kg rotor keep at G 2.5?"),
    ("drivetrain.transient", "¿Cuánto tarda en pararse el eje al frenar, y cuántas vueltas da?"),
    (
        "drivetrain.transient",
        "Two rotors are joined by a friction clutch. How long does it slip, and how much heat is made?",
    ),
    (
        "drivetrain.steady",
        "A motor drives a pump through a 4:1 gearbox. Their torque-speed curves are given. At what speed do they run?",
    ),
]


@pytest.mark.parametrize(("model", "words"), PROBLEMS, ids=lambda text: text[:24])
def test_the_right_model_comes_first(model, words):
    assert matches(words, all_models())[0].model.name == model


def test_the_page_links_to_the_form_and_says_when_nothing_fits(client):
    page = Page(client.get("/solve?q=Hartnell&lang=es").text)
    assert "/solve?model=governor.hartnell&lang=es" in page.links and "Hartnell" in page.texts["matches"]
    assert "No form has those words" in Page(client.get("/solve?q=<b>zzz</b> the").text).texts["matches"]
