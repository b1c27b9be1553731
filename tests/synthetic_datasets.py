"""Made-up recordings in the exact layouts of the public datasets, with their known faults.

Each `make_<dataset>(folder, ...)` writes unpacked files under `folder` and returns `folder`. Every
activity has its own posture and rhythm, so that a classifier can learn from them.
"""

import io
import struct
import tarfile
import zipfile
import zlib
from itertools import product
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.io import savemat

G = 9.80665
WISDM_FILE = "WISDM_ar_v1.1/WISDM_ar_v1.1_raw.txt"
ACTITRACKER_FILE = "home/share/data/public_sets/WISDM_at_v2.0/WISDM_at_v2.0_raw.txt"
WISDM_ACTIVITIES = ("Walking", "Jogging", "Upstairs", "Downstairs", "Sitting", "Standing")
ACTITRACKER_ACTIVITIES = ("Walking", "Jogging", "Stairs", "Sitting", "Standing", "LyingDown")
UCI_TEST_SUBJECTS = (2, 4, 9, 10, 12, 13, 18, 20, 24)
MOTIONSENSE_TRIALS = {
    "dws": (1, 2, 11),
    "ups": (3, 4, 12),
    "wlk": (7, 8, 15),
    "jog": (9, 16),
    "sit": (5, 13),
    "std": (6, 14),
}
SHOAIB_ACTIVITIES = (
    "walking",
    "standing",
    "jogging",
    "sitting",
    "biking",
    "upstairs",
    "downstairs",
)


def motion(activity, rows, rate, rng):
    """Gravity and linear acceleration in m/s², and rotation in rad/s, of activity 0, 1, 2…"""
    tilt = 0.45 * activity + rng.normal(0, 0.05)
    gravity = np.tile(G * np.array([0.1, np.cos(tilt), np.sin(tilt)]) / np.sqrt(1.01), (rows, 1))
    cycles = np.arange(rows)[:, None] / rate * (0.8 + 0.35 * activity)
    wave = np.sin(2 * np.pi * (cycles + rng.random(3))) * (1 + activity % 3)
    noise = rng.normal(0, 0.1, (2, rows, 3))
    return gravity, wave + noise[0], 0.3 * wave[:, ::-1] + noise[1]


def pack(folder, archive):
    """Pack the files under `folder` as .zip, .tar.gz or .rar, and return the archive."""
    files = {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
    archive.parent.mkdir(parents=True, exist_ok=True)
    archive.write_bytes({".zip": as_zip, ".gz": as_tar, ".rar": as_rar}[archive.suffix](files))
    return archive


def as_zip(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            # A `ZipInfo` has a fixed date, so the same files always give the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def as_tar(files, mode="w:gz"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def as_rar(files):
    """RAR 4 with the files stored, not compressed: no free tool writes the format."""

    def block(kind, flags, body):
        header = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(header) & 0xFFFF) + header

    parts = [b"Rar!\x1a\x07\x00", block(0x73, 0, bytes(6))]
    for name, content in files.items():
        sizes = struct.pack("<IIBI", len(content), len(content), 3, zlib.crc32(content))
        rest = struct.pack("<IBBHI", 0x44210000, 20, 0x30, len(name), 0o100644)
        parts += [block(0x74, 0x8000, sizes + rest + name.encode()), content]
    return b"".join([*parts, block(0x7B, 0x4000, b"")])


def _new_file(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _write(path, lines, ending="\n"):
    _new_file(path).write_text(ending.join(lines) + ending, newline="")


def _joined(columns, separator):
    """Lines from columns, each an array or one text. Arrow formats numbers ten times faster."""
    texts = [c if isinstance(c, str) else pa.array(c).cast(pa.string()) for c in columns]
    return pc.binary_join_element_wise(*texts, separator).to_pylist()


def _rounded(values):
    return np.round(values, 6).astype(np.float32).T


def make_wisdm(folder, rows=None, subjects=36, faults=True, seed=0):
    """`rows` sound records (300 per subject and activity by default), and each fault once."""
    path = Path(folder) / WISDM_FILE
    _write_records(path, WISDM_ACTIVITIES, 10**13, 50_000_000, rows, subjects, faults, seed)
    if faults:
        with path.open("a") as file:
            file.write("1,Standing,1867172313000,4.4,4.4,\n")
    return Path(folder)


def make_actitracker(folder, rows=None, subjects=12, faults=True, seed=0):
    """As `make_wisdm`, with a stub line and one more user, who has only three rows."""
    path = Path(folder) / ACTITRACKER_FILE
    _write_records(
        path, ACTITRACKER_ACTIVITIES, 1_370_000_000_000, 50, rows, subjects, faults, seed
    )
    if faults:
        with path.open("a") as file:
            file.write("1,,;\n")
            file.writelines(
                f"1679,Walking,{1370520469556 + 50 * i},0.2,9.{i},-0.2;\n" for i in range(3)
            )
    _write(path.with_name("WISDM_at_v2.0_unlabeled_raw.txt"), ["1,NoLabel,1370000000000,0,9,0;"])
    return Path(folder)


def _write_records(path, activities, epoch, step, rows, subjects, faults, seed):
    rng = np.random.default_rng(seed)
    runs = [(user + 1, a) for user in rng.permutation(subjects) for a in range(len(activities))]
    edges = np.linspace(0, rows or 300 * len(runs), len(runs) + 1).astype(int)
    with _new_file(path).open("w", newline="") as file:
        for index, (user, activity) in enumerate(runs):
            count = edges[index + 1] - edges[index]
            gravity, linear, _ = motion(activity, count, 20, rng)
            times = epoch + step * np.arange(edges[index], edges[index + 1])
            times += rng.integers(0, step // 25, count)
            if faults and index == 1:
                times[count // 2 :] -= 5000 * step + count * step  # a clock reset
            if faults and index == 2:
                times[count // 2 :] += 200 * step  # a gap of 10 s
            who = f"{user},{activities[activity]}"
            lines = _joined([who, times, *_rounded(gravity + linear)], ",")
            if faults and index == 0:
                lines[2] = f"\n{lines[2]}"  # a blank line
                lines[4] += ","
                lines[6] += f";\n{lines[6]}"  # a repeated row
                lines[8] += f";\n{who},0,0,0,0.0;\n{who},0,0.5,9.5,1.5"
                lines[10:12] = [";".join(lines[10:12])]
            file.write(";\n".join(lines) + ";\n")


def make_wisdm_features(folder, subjects=36, rows_per_activity=4, seed=0):
    """Every tenth row lacks a peak."""
    rng = np.random.default_rng(seed)
    names = [f"{axis}{bin}" for axis in "XYZ" for bin in range(10)]
    names += [axis + kind for kind in ("AVG", "PEAK", "ABSOLDEV", "STANDDEV") for axis in "XYZ"]
    users = rng.permutation(subjects) + 1
    lines = [
        "@relation activity_recognition_labeled\n",
        '@attribute "UNIQUE_ID" numeric',
        '@attribute "user" {' + " , ".join(f'"{user}"' for user in users) + "} ",
        *(f'@attribute "{name}" numeric' for name in [*names, "RESULTANT"]),
        "@attribute class{ " + " , ".join(f'"{name}"' for name in WISDM_ACTIVITIES) + " }\n",
        "@data",
    ]
    activities = np.repeat(range(6), rows_per_activity)
    for row, (user, activity) in enumerate((u, a) for u in users for a in activities):
        acc = sum(motion(activity, 200, 20, rng)[:2])
        bins = [np.histogram(axis, 10)[0] / 200 for axis in acc.T]
        peaks = np.full(3, 1000 / (0.8 + 0.35 * activity))
        spread = [
            np.abs(acc - acc.mean(0)).mean(0),
            acc.std(0),
            [np.linalg.norm(acc, axis=1).mean()],
        ]
        values = [f"{v:g}" for v in np.concatenate([*bins, acc.mean(0), peaks, *spread]).round(2)]
        if row % 10 == 9:
            values[33] = "?"
        lines.append(",".join([str(row + 1), str(user), *values, WISDM_ACTIVITIES[activity]]))
    _write(Path(folder) / "WISDM_ar_v1.1/WISDM_ar_v1.1_transformed.arff", lines, "\r\n")
    return Path(folder)


def make_hapt(folder, subjects=10, experiments=2, rows_per_activity=260, seed=0):
    """Six activities, then the transitions (40 rows each), with 10 unlabelled rows before each."""
    rng = np.random.default_rng(seed)
    raw = Path(folder) / "RawData"
    intervals = []
    for experiment in range(1, subjects * experiments + 1):
        user = (experiment - 1) // experiments + 1
        parts, end = [], 0
        for code in range(1, 13):
            rows = rows_per_activity if code <= 6 else 40
            parts.append(motion(code - 1, rows + 10, 50, rng))
            intervals.append(f"{experiment} {user} {code} {end + 11} {end + 10 + rows}")
            end += rows + 10
        gravity, linear, gyro = np.concatenate(parts, axis=1)
        for sensor, values in {"acc": (gravity + linear) / G, "gyro": gyro}.items():
            name = f"{sensor}_exp{experiment:02}_user{user:02}.txt"
            _write(raw / name, _joined(_rounded(values), " "))
    _write(raw / "labels.txt", intervals)
    return Path(folder)


def make_motionsense(folder, subjects=10, rows_per_trial=260, seed=0):
    rng = np.random.default_rng(seed)
    header = ["", "attitude.roll", "attitude.pitch", "attitude.yaw"]
    header += [
        f"{s}.{axis}" for s in ("gravity", "rotationRate", "userAcceleration") for axis in "xyz"
    ]
    for activity, (code, trials) in enumerate(MOTIONSENSE_TRIALS.items()):
        for trial, subject in ((t, s + 1) for t in trials for s in range(subjects)):
            gravity, linear, gyro = motion(activity, rows_per_trial, 50, rng)
            values = _rounded(np.hstack([gyro.cumsum(0) / 50, -gravity / G, gyro, -linear / G]))
            lines = [",".join(header), *_joined([np.arange(rows_per_trial), *values], ",")]
            _write(Path(folder) / f"A_DeviceMotion_data/{code}_{trial}/sub_{subject}.csv", lines)
    _write(Path(folder) / "__MACOSX/A_DeviceMotion_data/dws_1/._sub_1.csv", ["\0\5\26\7"])
    return Path(folder)


def uci_feature_names():
    """The 561 names, of which 477 are distinct."""

    def per_axis(*functions):
        return [f"{function}-{axis}" for function in functions for axis in "XYZ"]

    first, second = (
        ["mean()", "std()", "mad()", "max()", "min()"],
        ["energy()", "iqr()", "entropy()"],
    )
    axial = [*per_axis(*first), "sma()", *per_axis(*second)]
    scalar = [*first, "sma()", *second]
    bands = [f"{s},{s + w - 1}" for w in (8, 16, 24) for s in range(1, 66 - w, w)]
    time_axial = [*axial, *(f"arCoeff()-{axis},{k}" for axis in "XYZ" for k in range(1, 5))]
    time_axial += [f"correlation()-{pair}" for pair in ("X,Y", "X,Z", "Y,Z")]
    time_scalar = [*scalar, *(f"arCoeff(){k}" for k in range(1, 5))]
    spectral_axial = [*axial, *per_axis("maxInds", "meanFreq()")]
    spectral_axial += [f"{f}()-{axis}" for axis in "XYZ" for f in ("skewness", "kurtosis")]
    spectral_axial += [f"bandsEnergy()-{band}" for band in bands] * 3
    spectral_scalar = [*scalar, "maxInds", "meanFreq()", "skewness()", "kurtosis()"]
    signals = ["BodyAcc", "GravityAcc", "BodyAccJerk", "BodyGyro", "BodyGyroJerk"]
    magnitudes = ["BodyAcc", "BodyBodyAccJerk", "BodyBodyGyro", "BodyBodyGyroJerk"]
    means = ["tBodyAccJerkMean)", "tBodyGyroMean", "tBodyGyroJerkMean", "X", "Y", "Z"]
    return [
        *(f"t{s}-{f}" for s in signals for f in time_axial),
        *(f"t{s}Mag-{f}" for s in signals for f in time_scalar),
        *(f"f{s}-{f}" for s in ("BodyAcc", "BodyAccJerk", "BodyGyro") for f in spectral_axial),
        *(f"f{s}Mag-{f}" for s in magnitudes for f in spectral_scalar),
        "angle(tBodyAccMean,gravity)",
        *(f"angle({mean},gravityMean)" for mean in means),
    ]


def make_uci_har(folder, subjects=30, windows_per_activity=2, seed=0):
    """Numbers are 16 wide with three-digit exponents, so lines start with one or two spaces."""
    rng = np.random.default_rng(seed)
    root = Path(folder) / "UCI HAR Dataset"
    _write(root / "features.txt", [f"{i} {name}" for i, name in enumerate(uci_feature_names(), 1)])
    centres = rng.normal(0, 0.5, (6, 561))

    def write_matrix(path, matrix):
        lines = (("% .7e " * len(row) % tuple(row)).rstrip() for row in matrix.tolist())
        _write(path, [f" {x}".replace("e-", "e-0").replace("e+", "e+0") for x in lines], "\r\n")

    for side in ("train", "test"):
        users = [s for s in range(1, subjects + 1) if (s in UCI_TEST_SUBJECTS) == (side == "test")]
        activities = np.tile(np.repeat(range(6), windows_per_activity), len(users))
        per_window = np.repeat(users, 6 * windows_per_activity)
        _write(root / side / f"subject_{side}.txt", map(str, per_window))
        _write(root / side / f"y_{side}.txt", map(str, activities + 1))
        features = np.tanh(centres[activities] + rng.normal(0, 0.3, (len(activities), 561)))
        write_matrix(root / side / f"X_{side}.txt", features)
        gravity, linear, gyro = np.stack([motion(a, 128, 50, rng) for a in activities], axis=1)
        sensors = {"total_acc": (gravity + linear) / G, "body_acc": linear / G, "body_gyro": gyro}
        for name, values in sensors.items():
            for index, axis in enumerate("xyz"):
                path = root / side / f"Inertial Signals/{name}_{axis}_{side}.txt"
                write_matrix(path, values[:, :, index])
    return Path(folder)


def make_opportunity(folder, subjects=4, rows_per_activity=60, seed=0):
    """Unlabelled, then four activities. NaN: RKN^ in rows 1–2, RH in 21–30, all in the last."""
    rng = np.random.default_rng(seed)
    codes = np.repeat([0, 1, 2, 4, 5], rows_per_activity)
    times = np.round(np.arange(len(codes)) * 1000 / 30).astype(int)
    for subject in range(1, subjects + 1):
        for run in ("ADL1", "ADL2", "ADL3", "ADL4", "ADL5", "Drill"):
            parts = [motion(activity, rows_per_activity, 30, rng) for activity in range(5)]
            gravity, linear, _ = np.concatenate(parts, axis=1)
            milli_g = np.tile((gravity + linear) / G * 1000, 81)[:, :242]
            text = (milli_g + rng.normal(0, 20, milli_g.shape)).astype(int).astype("U6")
            text[:2, :3] = text[20:30, 33:36] = text[-1] = "NaN"
            rows = zip(times, text.tolist(), codes, strict=True)
            lines = [f"{time} {' '.join(row)} {code} 0 0 0 0 0 0" for time, row, code in rows]
            _write(Path(folder) / f"OpportunityUCIDataset/dataset/S{subject}-{run}.dat", lines)
    return Path(folder)


def make_shoaib(folder, subjects=10, rows_per_activity=520, seed=0):
    """Participant 1 has a fault in the right pocket's 11th row; the last spells `upsatirs`."""
    rng = np.random.default_rng(seed)
    places = ("Left_pocket", "Right_pocket", "Wrist", "Up_arm", "Belt")
    names = ",".join(["time_stamp", *(sensor + axis for sensor in "ALGM" for axis in "xyz"), ""])
    for subject in range(1, subjects + 1):
        lines = [",".join(place + "," * 13 for place in places), ",".join([names] * 5)]
        for activity, label in enumerate(SHOAIB_ACTIVITIES):
            columns = []
            for place in places:
                gravity, linear, gyro = motion(activity, rows_per_activity, 50, rng)
                values = np.hstack([gravity + linear, linear, gyro, 4 * gravity + gyro])
                if (subject, activity, place) == (1, 0, "Right_pocket"):
                    values[10, 0] = 1.5e6
                columns += ["1.39E+12", *_rounded(values), ""]
            columns[-1] = label.replace("upstairs", "upsatirs") if subject == subjects else label
            lines += _joined(columns, ",")
        _write(Path(folder) / f"DataSet/Participant_{subject}.csv", lines, "\r\n")
    return Path(folder)


def make_dsads(folder, subjects=(1, 2), activities=(1, 5), files=2, seed=0):
    """Subject 1's files of activity 5 end in 25 rows of zeros."""
    rng = np.random.default_rng(seed)
    for activity, subject, part in product(activities, subjects, range(1, files + 1)):
        units = [motion(activity % 7, 125, 25, rng) for _ in range(5)]
        values = np.hstack([np.hstack([g + lin, gyro, g / 10]) for g, lin, gyro in units])
        if (activity, subject) == (5, 1):
            values[100:] = 0
        path = Path(folder) / f"data/a{activity:02}/p{subject}/s{part:02}.txt"
        _write(path, _joined(_rounded(values), ","))
    return Path(folder)


def make_utd_mhad(folder, subjects=2, actions=(1, 27), seed=0):
    rng = np.random.default_rng(seed)
    for action, subject, trial in product(actions, range(1, subjects + 1), (1, 2)):
        gravity, linear, gyro = motion(action % 7, 150, 50, rng)
        path = _new_file(Path(folder) / f"Inertial/a{action}_s{subject}_t{trial}_inertial.mat")
        savemat(path, {"d_iner": np.hstack([(gravity + linear) / G, np.degrees(gyro)])})
    return Path(folder)


def make_actrectut(folder, seed=0):
    """Each gesture once, for 40 rows, after 20 rows of none."""
    rng = np.random.default_rng(seed)
    labels = np.repeat([[1, code] for code in range(2, 13)], [20, 40], axis=1).reshape(-1, 1)
    for subject in (1, 2):
        units = [motion(unit, len(labels), 32, rng) for unit in range(3)]
        data = [np.hstack([(g + lin) / G * 1000, 420 + 50 * gyro[:, :2]]) for g, lin, gyro in units]
        path = _new_file(Path(folder) / f"Data/subject{subject}_gesture/data.mat")
        savemat(path, {"data": np.hstack(data), "labels": labels.astype(np.uint8)})
    return Path(folder)


def make_sp_sw_har(folder, subjects=2, seed=0):
    """50 rows of each activity, stamped two at a time."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(["SEATED", "STANDING_UP", "WALKING", "TURNING", "SITTING_DOWN"], 50)
    stamps = 1_657_533_977_810 + np.arange(len(labels)) // 2 * 19
    for subject, device in product(range(1, subjects + 1), ("sp", "sw")):
        gravity, linear, gyro = motion(1, len(labels), 100, rng)
        lines = _joined([*_rounded(np.hstack([gravity + linear, gyro])), stamps, labels], ",")
        header = "x_acc,y_acc,z_acc,x_gyro,y_gyro,z_gyro,timestamp,label"
        _write(Path(folder) / f"DATA/s{subject:02}/s{subject:02}_01_{device}.csv", [header, *lines])
    return Path(folder)


MAKERS = {
    "hapt": make_hapt,
    "motionsense": make_motionsense,
    "wisdm": make_wisdm,
    "actitracker": make_actitracker,
    "wisdm_features": make_wisdm_features,
    "uci_har": make_uci_har,
    "opportunity": make_opportunity,
    "shoaib": make_shoaib,
    "dsads": make_dsads,
    "utd_mhad": make_utd_mhad,
    "actrectut": make_actrectut,
    "sp_sw_har": make_sp_sw_har,
}
