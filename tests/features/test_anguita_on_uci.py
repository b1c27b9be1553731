import re
import zipfile

import numpy as np

from harflow.datasets.prepare import Selection, prepare
from harflow.datasets.public import hapt
from harflow.features.anguita import anguita
from harflow.features.spec import FeatureSpec
from harflow.models.method import Method
from harflow.models.spec import ClassifierSpec
from harflow.signals.channels import Layout
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport

UCI_TEST_SUBJECTS = ["2", "4", "9", "10", "12", "13", "18", "20", "24"]


def test_the_columns_are_in_the_order_of_the_official_list(real_data):
    with zipfile.ZipFile(real_data("uci_har_labels_only.zip")) as archive:
        official = archive.read("UCI HAR Dataset/features.txt").decode().split()[1::2]
    blocks = anguita(np.zeros((1, 128, 6), np.float32), Layout(hapt.CHANNELS, 50))
    ours = [name for block in blocks for name in block.names]

    def letters(name):
        name = re.sub(r"(?<=bandsEnergy).*|,gravity.*", "", name.replace("BodyBody", "Body"))
        return re.sub(r"[^A-Za-z]", "", name)

    assert list(map(letters, ours)) == list(map(letters, official))


def test_a_linear_svm_reaches_95_percent_on_the_official_test_subjects(real_data, tmp_path):
    (tmp_path / "hapt.zip").symlink_to(real_data("hapt.zip"))
    six = Selection(labels={label: label for label in hapt.LABELS[1:7]})
    recordings = prepare(hapt.read(tmp_path, {}, ReadReport()), six, ReadReport())
    index = WindowIndex.within_segments(recordings, 128, 64)
    tested = index.table()["subject"].isin(UCI_TEST_SUBJECTS).to_numpy()
    train, test = index[~tested], index[tested]
    # C and `log_energy` were chosen by cross-validation over the training subjects.
    svm = ClassifierSpec.parse({"from": "svm", "kernel": "linear", "C": 0.03})
    method = Method(FeatureSpec("anguita"), svm)
    method.fit(train.windows, train.labels, train.units("subject"))
    accuracy = np.mean(method.classifier.predict(method.examples(test.windows)) == test.labels)
    print(f"accuracy {accuracy:.4f} on {len(test)} windows")
    assert accuracy >= 0.95
