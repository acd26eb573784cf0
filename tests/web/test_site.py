"""The static site, as files."""

from urllib.parse import unquote

import pytest

from derive.errors import Refusal
from derive.problems.exercise import exercise_from
from derive.web.site import MOST_SETS, SiteChapter, write_site
from derive.writers.drafts import drafting
from tests.web.forms import PRESS, Page


def written(folder, *exercises, **options):
    with drafting(folder, "book") as draft:
        write_site(draft, "Machines", [SiteChapter("One", (), exercises)], **options)
        draft.publish()
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.html")}


def press(name="press", **given):
    return exercise_from(PRESS | {"given": PRESS["given"] | given}, name)


def test_every_link_leads_to_a_file_of_the_site_and_every_page_is_linked(site):
    pages, linked = set(site.parent.rglob("*.html")), set()
    for path in pages:
        links = (link for link in Page(path.read_text(encoding="utf-8")).links if not link.startswith(("#", "data:")))
        for address, _, anchor in (link.partition("#") for link in links):
            linked.add(target := (path.parent / unquote(address)).resolve())
            assert not anchor or f'id="{anchor}"' in target.read_text(encoding="utf-8")
    assert len(pages) == 5
    assert linked == {path.resolve() for path in (*pages, *site.parent.glob("assets/*"))}


def test_the_seed_alone_decides_the_bytes(tmp_path):
    first, again, other = (
        written(tmp_path / str(n), press(), seed=seed, variants=2) for n, seed in enumerate((1, 1, 2))
    )
    assert first == again and first["practice/press/1.html"] != other["practice/press/1.html"]


def test_an_exercise_gets_no_more_sets_than_it_has(tmp_path):
    few, fixed = (
        press("few", energy_fluctuation={"choose": ["1 kJ", "2 kJ"]}),
        press("fixed", energy_fluctuation="1 kJ"),
    )
    files = written(tmp_path, few, fixed)
    assert sorted(files) == ["index.html", "practice/few/1.html", "practice/few/2.html", "practice/fixed/1.html"]
    assert b"Other numbers" in files["practice/few/2.html"] and b"Other numbers" not in files["practice/fixed/1.html"]


def test_names_that_a_disk_would_confuse_get_pages_of_their_own(tmp_path):
    files = written(tmp_path, *map(press, ("Prensa Ñ", "prensa-n", "../..", "con")), variants=1)
    assert {name.split("/")[1] for name in files if "/" in name} == {"prensa-n", "prensa-n-2", "page", "con-2"}


def test_the_courses_language_and_units_reach_the_answer_boxes(tmp_path):
    files = written(tmp_path, press(), language="es", units={"max_speed": "rad/s"}, variants=1)
    page = Page(files["practice/press/1.html"].decode())
    assert page.texts["answer-2-unit"] == "rad/s" and "Cada golpe" in page.texts["content"]


def test_an_authors_text_stays_text(tmp_path):
    text = "</title></script><b>x"
    files = written(tmp_path, exercise_from(PRESS | {"title": text, "statement": text}), variants=1)
    assert all(b"<b>x" not in data and text in Page(data.decode()).texts["content"] for data in files.values())


def test_a_refusal_names_its_exercise_and_nothing_is_written(tmp_path):
    with pytest.raises(Refusal, match=r"^stalled: "):
        written(tmp_path, press(), press("stalled", irregularity=5))
    with pytest.raises(Refusal, match=f"from 1 to {MOST_SETS}"):
        written(tmp_path, press(), variants=MOST_SETS + 1)
    assert list(tmp_path.iterdir()) == []
