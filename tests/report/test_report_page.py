import base64
import html
import itertools
import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from ruamel.yaml import YAML
from synthetic_bouts import bout_cell
from synthetic_results import ODD_NAMES, cell_of, full_study, made_cell, made_dataset, study_of

from harflow.report import drawing, rendering
from harflow.report.page import write_report

pytestmark = pytest.mark.filterwarnings("error")

FULL_STUDY_SECTIONS = (
    "Leaderboard, Leakage, Classes, Subjects, Errors, Doubtful labels, Window size, Ablation, PCA, "
    "Smoothing, Robustness, Size and speed, Training, Published, Data, Provenance"
)
QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(full_study(ODD_NAMES, ODD_NAMES), path, pdf_folder=path.parent / "figures")
    return path


@pytest.fixture
def report_of(tmp_path, monkeypatch):
    def report(*cells, dataset=None, figures=0):
        monkeypatch.setattr(rendering, "MOST_FIGURES", figures)
        write_report(study_of(list(cells), dataset), tmp_path / "report.html")
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return report


def words(source, anchor=None):
    """The text of the page, or of one of its sections."""
    if anchor:
        source = re.search(f'id="{anchor}">(.*?)<(/section|nav)', source, re.S)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", source)).split())


def figure_texts(source):
    images = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', source)
    return [set(ElementTree.fromstring(base64.b64decode(svg)).itertext()) for svg in images]


def exact(right, **fields):
    """Ten subjects, each with `right` of ten windows right."""
    predicted = (["a"] * right + ["b"] * (10 - right)) * 10
    subjects = [str(number // 10) for number in range(100)]
    cell = cell_of({"label": ["a"] * 100, "predicted": predicted, "subject": subjects}, **fields)
    cell.folds[0]["majority_label"] = "b"
    return cell


def test_the_answer_is_the_best_honest_cell_and_its_overstatement(report_of):
    source = report_of(
        exact(10, classifier="peeker", tuned_on_test=True),
        exact(10, classifier="knn", protocol="shuffled_kfold"),
        exact(9, classifier="forest", protocol="shuffled_kfold"),
        exact(7, classifier="forest"),
        exact(7, classifier="svm"),
        exact(5, classifier="knn"),
    )
    answer = words(source, "answer")
    assert "Best on unseen subjects kwapisz + forest" in answer
    assert "accuracy 70.0%" in answer
    assert "overstate by 20.0 points leaky score: 90.0%" in answer
    assert "cannot be told apart from kwapisz + svm. It beats the other 1." in answer
    assert "best of 3 cells is optimistic" in answer
    assert "peeker" not in answer
    assert "kwapisz + peeker tuned on test 100.0%" in words(source, "leaderboard")
    assert "kwapisz + knn leaky 100.0%" in words(source, "leaderboard")


def test_a_borrowed_overstatement_names_its_method(report_of):
    cells = (
        exact(8),
        exact(5, classifier="knn"),
        exact(9, classifier="knn", protocol="shuffled_kfold"),
    )
    assert "40.0 points kwapisz + knn, 128/64: 90.0% (leaky)" in words(report_of(*cells), "answer")


def test_one_leaky_cell_of_one_subject_without_signals(report_of):
    cell = made_cell(0.9, subjects=1, protocol="shuffled_kfold")
    source = report_of(cell, dataset=made_dataset(1, channels=()), figures=9)
    assert "No score on unseen subjects" in words(source, "answer")
    assert "%" not in words(source, "answer")
    assert "no signals" in words(source, "data")
    assert [any("leaky" in text for text in texts) for texts in figure_texts(source)] == [True] * 2


def test_known_people_are_not_passed_off_as_new(report_of):
    answer = words(report_of(made_cell(0.9, protocol="trial_kfold")), "answer")
    assert "No score on unseen subjects. Tested on unseen trials of known subjects" in answer


def test_too_few_subjects_give_words_and_no_numbers(report_of):
    source = report_of(made_cell(0.9, 3), made_cell(0.5, 3, classifier="knn"), figures=1)
    assert "no test between methods is possible" in words(source, "answer")
    assert "95% interval" not in words(source)
    assert "p, Holm" not in source


def test_a_better_score_on_other_people_is_shown_but_not_ranked(report_of):
    lucky = made_cell(0.99, 3, classifier="dcnn", protocol="holdout")
    best = made_cell(0.8)
    answer = words(report_of(best, made_cell(0.6, classifier="knn"), lucky), "answer")
    same = best.predictions.query("subject in ['1', '2', '3']")
    assert f"{(same['label'] == same['predicted']).mean():.1%} on the same people" in answer
    assert "Best on unseen subjects kwapisz + forest" in answer
    assert "tested differently: kwapisz + dcnn, window 128/64, holdout" in answer


def skewed(common, rare, **fields):
    """Ten subjects, each with so many right of 18 common windows and of 2 rare ones."""
    each = ["sit"] * common + ["fall"] * (18 - common + rare) + ["sit"] * (2 - rare)
    subjects = [str(number // 20) for number in range(200)]
    frame = {"label": (["sit"] * 18 + ["fall"] * 2) * 10, "predicted": each * 10}
    return cell_of(frame | {"subject": subjects}, **fields)


def test_skewed_classes_are_judged_by_macro_f1_and_the_weak_ones_named(report_of):
    source = report_of(skewed(18, 0, classifier="lazy"), skewed(15, 2), figures=1)
    answer = words(source, "answer")
    # F1 is 30/33 for sitting and 4/7 for falls. The lazy cell has more accuracy, 90%.
    assert "Best on unseen subjects kwapisz + forest" in answer
    assert answer.index("macro-F1 0.740") < answer.index("accuracy 85.0%")
    assert "Weak class: fall (recall 1.00, precision 0.40, 20 windows)." in answer
    assert "beats the other cell" in answer
    assert "Macro-F1" in figure_texts(source)[0]


def test_macro_f1_leads_only_where_a_class_is_rare_in_training_or_testing(report_of):
    assert "macro-F1 leads" not in report_of(made_cell(0.6))
    thin = {"features": {}, "protocol": {"thin": {"jogging": 3}}}
    assert "few windows of jogging, so macro-F1 leads" in report_of(made_cell(0.6, settings=thin))


def test_bouts_are_drawn_for_a_typical_trial_and_the_worst(report_of):
    true = "<<<...$$$"
    trials = (true, true), (true, "...<<<..."), (true, "<<<......")
    source = report_of(bout_cell(*trials, fully_labelled=True), figures=9)
    section = words(source, "bouts")
    assert "A typical trial of 3: subject 2, trial 1, F1 0.667" in section
    assert "The worst trial of 3: subject 1, trial 1, F1 0.000" in section
    assert "unsmoothed 0.600 6 4 3 0 0 133.3 1.0" in section
    assert sum({"truth", "predicted", "<", "$"} <= texts for texts in figure_texts(source)) == 2


def test_methods_are_ranked_across_the_datasets_that_all_of_them_ran(report_of):
    def cell(dataset, classifier, right, **fields):
        frame = {"label": list("aabb"), "predicted": list("aabb" if right else "abab")}
        return cell_of(frame, dataset=dataset, classifier=classifier, **fields)

    cells = [cell(d, "net", d != "z", details={"parameters": 500}) for d in "xyz"]
    cells += [cell(d, "forest", d == "z") for d in "xyz"] + [cell("x", "knn", True)]
    section = words(report_of(*cells, figures=9), "across-datasets")
    assert "kwapisz + net 1.3 0.833 1.000 1.000 0.500 2 kB kwapisz + forest 1.7 0.667" in section
    assert "knn" not in section


def test_warnings(report_of):
    cell = exact(0)
    cell.folds[0]["missing_classes"] = ["a"]
    opening = words(report_of(cell), "answer")
    assert "never trained on, so those windows are always wrong: a." in opening
    assert "no better than the majority class" in opening


def test_each_dataset_gets_a_leaderboard_figure_before_the_limit_is_reached(report_of):
    source = report_of(made_cell(0.8, dataset="b"), made_cell(0.8, dataset="a"), figures=2)
    assert source.count("<figure") == words(source, "leaderboard").count("Accuracy under loso") == 2
    assert "left out, as the study is large" in source


def test_every_section_is_there_with_no_gap_showing(full):
    source = full.read_text(encoding="utf-8")
    titles = re.findall(r"<section[^>]*>\s*<h2>(.*?)</h2>", source)
    assert titles == FULL_STUDY_SECTIONS.split(", ")
    assert not re.search(r"\b(nan|None|inf)\b|<NA>", words(source))
    assert "unreadable value dropped 1,234" in words(source, "data")
    assert "host (a computer, not a phone)" in words(source, "size-and-speed")
    assert re.findall(r"loses [\d.]+ points as (\w+)", words(source, "answer")) == ["int8"]


def test_odd_labels_stay_text_in_tables_and_figures(full):
    source = full.read_text(encoding="utf-8")
    assert all(f" {name} " in words(source, "classes") for name in ODD_NAMES)
    # Two confusion matrices, the subjects and the traces.
    assert sum(set(ODD_NAMES) <= texts for texts in figure_texts(source)) == 4


@pytest.mark.parametrize("width", [360, 1280])
def test_in_a_browser_the_page_fits_and_loads_nothing_else(full, width):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)
        tab = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        events = []
        tab.on("request", lambda request: events.append(request.url))
        tab.on("pageerror", events.append)
        tab.goto(full.as_uri())
        tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert events == [full.as_uri()]
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        matrices = tab.locator(".matrix:visible")
        assert matrices.count() == 1
        before = matrices.inner_text()
        tab.select_option(".choice select", index=3)
        assert matrices.inner_text() != before
        name = matrices.locator("tbody th").first
        left = name.bounding_box()["x"]
        tab.evaluate("document.querySelectorAll('.scroll').forEach(s => s.scrollLeft = 200)")
        assert name.bounding_box()["x"] == left
        with tab.expect_download() as download:
            tab.locator("figcaption a").first.click()
        assert b"<svg" in download.value.path().read_bytes()

        tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = false)")
        tab.emulate_media(color_scheme="dark")
        colour = "getComputedStyle(document.body).backgroundColor"
        assert tab.evaluate(colour) == "rgb(20, 20, 20)"
        tab.emulate_media(media="print")
        tab.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert tab.evaluate(colour) == "rgb(255, 255, 255)"
        assert tab.locator("table:visible").count() == tab.locator("table").count()
        browser.close()


def test_methods_whose_short_names_are_alike_keep_their_own_lines(tmp_path):
    names = [f"sklearn.ensemble.{kind}ingClassifier" for kind in ("GradientBoost", "Bagg")]
    cells = [made_cell(0.8, classifier=n, window=window) for n in names for window in (64, 128)]
    write_report(study_of(cells), tmp_path / "report.html")
    figures = figure_texts((tmp_path / "report.html").read_text(encoding="utf-8"))
    [texts] = [texts for texts in figures if any(t.startswith("Window (samples") for t in texts)]
    assert sum("ingClassifier" in text for text in texts) == 2


def test_each_figure_is_a_pdf_with_no_type_3_font(full):
    links = re.findall(r'href="(figures/[^"]+)"', full.read_text(encoding="utf-8"))
    files = {path.name: path.read_bytes() for path in full.parent.glob("figures/*")}
    assert sorted(f"figures/{name}" for name in files) == sorted(links)
    assert len(files) == full.read_text(encoding="utf-8").count("<figure")
    assert "leaderboard-made-1.pdf" in files
    assert all(b"/FontFile2" in pdf and b"/Type3" not in pdf for pdf in files.values())


def test_a_matrix_of_several_seeds_adds_up_and_scores_are_rounded_once(report_of):
    # Only one seed confuses a window. The recall, 1999 of 2002, is 0.99850: twice rounded, 0.998.
    predicted = ["b"] * 3 + ["a"] * 1999
    frame = {"label": "a", "predicted": predicted, "seed": [0] * 1001 + [1] * 1001}
    section = words(report_of(cell_of(frame)), "classes")
    assert "a 1999 3 2002 1.000 0.999" in section
    assert "Counts are sums over 2 seeds" in section


def test_a_figure_says_that_it_leaves_rows_out(report_of):
    protocols = "loso", "shuffled_kfold"
    cells = [exact(7, classifier=f"c{n}", protocol=p) for n in range(13) for p in protocols]
    assert "best 12 of the table's 13 rows" in words(report_of(*cells, figures=2), "leakage")


def test_the_winner_has_a_size_and_the_entry_that_keeps_it(report_of):
    settings = {"window": {"length": "2.56s", "step": None}, "classifier": {"kind": "logreg"}}
    cell = exact(9, features="set[a, b]", classifier="true", settings=settings)
    cell.folds[0]["model_bytes"] = 2500
    answer = words(report_of(cell), "answer")
    assert "compressed size of 2.5 kB" in answer
    assert YAML(typ="safe").load(re.search(r"made_best: {.*}", answer)[0])["made_best"] == {
        "dataset": "made",
        "window": "2.56s",
        "features": "set[a, b]",
        "classifier": "true",
        "protocol": "loso",
        "export": ["float32"],
    }
    kept = words(report_of(exact(9, details={"parameters": 500}, kept_as=["wrist"])), "answer")
    assert "500 parameters, which are 2 kB as float32. It is in the folder models/wrist" in kept


def test_long_names_neither_overprint_nor_leave_a_figure(tmp_path, monkeypatch):
    faults, embed = [], drawing.embed

    def checked(figure):
        boxes = []
        draw = Text.draw

        def record(text, renderer):
            draw(text, renderer)
            if text.get_visible() and text.get_text():
                boxes.append((text, text.get_window_extent(renderer).padded(-1)))

        FigureCanvasAgg(figure)
        image = embed(figure)
        with monkeypatch.context() as patch:
            patch.setattr(Text, "draw", record)
            figure.set_layout_engine(None)
            figure.canvas.draw()
        inside = figure.bbox.padded(3).contains
        faults.extend(text for text, box in boxes if not (inside(*box.min) and inside(*box.max)))
        straight = [(text, box) for text, box in boxes if text.get_rotation() % 90 == 0]
        pairs = itertools.combinations(straight, 2)
        faults.extend((a, b) for (a, one), (b, other) in pairs if one.overlaps(other))
        return image

    monkeypatch.setattr(drawing, "embed", checked)
    labels = [f"WALKING DOWNSTAIRS WITH A HEAVY BAG, {number}" for number in range(12)]
    subjects = [f"WMH-MOVEMENT-WEEK-{number}" for number in range(8)]
    study = full_study(subjects, labels, each=2)
    cells = [replace(c, classifier=f"my_models.WIDE_{c.classifier}:Wrapped") for c in study.cells]
    cells += [replace(cells[0], window=window) for window in (100, 104, 512)]
    device = study.device.assign(model="A_MODEL_WHOSE_NAME_GOES_ON_AND_ON_" * 3)
    write_report(replace(study, cells=cells, device=device), tmp_path / "report.html")
    assert faults == []
