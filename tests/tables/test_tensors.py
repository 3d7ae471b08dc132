"""Arrays of values, whose labels follow from a name and a position."""

import io
import json
import random
import zipfile
from itertools import permutations, product

import numpy as np
import pytest

from cg_verify.errors import InputError
from cg_verify.reference.indices import Labels
from cg_verify.symbols.registry import SYMBOLS

HALVES = [(1, 1, 0), (1, 1, 2), (2, 1, 1), (2, 1, 3), (2, 2, 2), (3, 2, 3), (4, 2, 4), (3, 3, 4)]
WHOLE = [(2, 2, 0), (2, 2, 2), (2, 2, 4), (4, 2, 2), (2, 4, 4), (4, 4, 4)]


def block(spins, quantity="cg"):
    symbol = SYMBOLS[quantity]
    entries = product(*(range(-twice, twice + 1, 2) for twice in spins))
    values = [float(symbol.exact(symbol.as_passed(Labels(*spins, *m)))) for m in entries]
    return np.reshape(values, [twice + 1 for twice in spins])


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def npz(arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def as_json(arrays):
    return json.dumps({name: array.tolist() for name, array in arrays.items()}, indent=1)


def as_c(arrays):
    braces = str.maketrans("[]", "{}")
    return "".join(
        f"double {name}{''.join(f'[{n}]' for n in array.shape)} = {str(array.tolist()).translate(braces)};\n"
        for name, array in arrays.items()
    )


FORMATS = {
    "double.npz": npz,
    "single.npz": lambda arrays: npz({name: array.astype("f4") for name, array in arrays.items()}),
    "complex.npz": lambda arrays: npz({name: array.astype(complex) for name, array in arrays.items()}),
    "table.json": as_json,
    "table.c": as_c,
}


def random_arrays(rng):
    quantity, step = rng.choice(["cg", "3j", "real"]), rng.choice([1, -1])
    axes, form = rng.choice(list(permutations(range(3)))), rng.choice(["nested", "nested", "flat", "matrix", "no M"])
    divisor, offset = rng.choice([(1, 0), (1, 1), (2, 0)])
    arrays = {}
    for spins in rng.sample(WHOLE if quantity == "real" or divisor == 2 else HALVES, 4):
        array = block(spins, quantity)[::step, ::step, ::step]
        if form == "no M" and quantity != "real":
            array = array.sum(2)
        else:
            array = array.transpose(axes)
            array = array.reshape({"flat": -1, "matrix": (-1, array.shape[2])}.get(form, array.shape))
        arrays["t_" + "_".join(str(twice // divisor + offset) for twice in spins)] = array.copy()
    return arrays


@pytest.mark.parametrize("seed", range(50))
def test_right_arrays_pass_and_a_spoiled_one_never_does(audit, seed):
    rng = random.Random(seed)
    arrays, name = random_arrays(rng), rng.choice(list(FORMATS))
    report = audit(FORMATS[name](arrays), name)
    assert report.verdict == "pass", report.summary
    assert report.results[1].cases == sum(array.size for array in arrays.values())
    array = rng.choice(list(arrays.values()))
    index = rng.randrange(array.size)
    value = array.flat[index]
    array.flat[index] = rng.choice([-value, 0, value * 1.01, 7] if value else [0.25, 1e-3])
    report = audit(FORMATS[name](arrays), name)
    assert report.verdict != "pass"
    assert report.results[1].failures <= 1


def test_a_wrong_entry_is_named_by_its_index(audit):
    array = block((2, 2, 4))
    array[0, 1, 4] = 0.5
    report = audit(npy(array), "t.npy")
    assert report.verdict == "fail"
    assert "t[0, 1, 4]" in report.summary


def test_one_block_cannot_hide_its_sign_behind_the_order_of_m(audit):
    arrays = {"cg_{}_{}_{}".format(*spins): block(spins) for spins in HALVES}
    arrays["cg_1_1_0"] *= -1
    assert audit(npz(arrays), "t.npz").verdict == "fail"


def test_two_readings_that_disagree_accuse_nobody_until_a_flag_decides(audit):
    array = block((2, 2, 2))
    array[2] *= -1
    array[1, 2] *= -1
    report = audit(npy(array), "t.npy")
    assert report.verdict == "incomplete"
    assert "--m-order" in report.summary
    assert audit(npy(array), "t.npy", axes="m1,m2,m3", m_order="ascending", basis="complex").verdict == "fail"


@pytest.mark.parametrize("quantity", ["cg", "real"])
def test_norm_one_is_a_convention_to_declare(audit, quantity):
    content = npz({"w_{}_{}_{}".format(*spins): block(spins, quantity) / (spins[2] + 1) ** 0.5 for spins in WHOLE})
    assert [finding.kind for finding in audit(content, "t.npz").findings] == ["convention"]
    assert audit(content, "t.npz", convention="1/sqrt(2J+1)").verdict == "pass"


@pytest.mark.parametrize("transposed", [False, True])
def test_the_whole_change_of_basis(audit, transposed):
    matrix = np.hstack([block((2, 1, total))[::-1, ::-1, ::-1].reshape(6, -1) for total in (3, 1)])
    assert audit(npy(matrix.T if transposed else matrix), "u.npy").verdict == "pass"


def test_blocks_in_ragged_lists(audit):
    tree = [
        [[block((2 * a, 2 * b, 2 * c)).tolist() for c in range(abs(a - b), a + b + 1)] for b in (0, 1)] for a in (0, 1)
    ]
    report = audit(json.dumps(tree), "t.json")
    assert (report.verdict, report.results[1].cases) == ("pass", 100)


def test_values_under_flat_indices_are_not_accused(audit):
    blocks = {",".join(str(twice + 1) for twice in spins): block(spins).ravel() for spins in HALVES}
    tree = {name: [np.flatnonzero(flat).tolist(), flat[flat != 0].tolist()] for name, flat in blocks.items()}
    report = audit(json.dumps(tree), "t.json")
    assert report.verdict == "incomplete"
    assert "not understood" in report.summary


@pytest.mark.parametrize("form", ["rows", "transposed", "structured", "columns", "labels and values"])
def test_rows_in_numpy_files(audit, form):
    labels = [each for spins in HALVES for each in SYMBOLS["cg"].block_entries(*spins)]
    rows = np.array([[*each, float(SYMBOLS["cg"].exact(each))] for each in labels])
    names = [*Labels._fields, "value"]
    write = {
        "rows": lambda: npy(rows),
        "transposed": lambda: npy(rows.T),
        "structured": lambda: npy(np.rec.fromarrays(rows.T, names=names, formats=["i4"] * 6 + ["f4"])),
        "columns": lambda: npz(dict(zip(names, rows.T, strict=True))),
        "labels and values": lambda: npz({"keys": np.array(labels), "numbers": rows[:, 6]}),
    }[form]
    assert audit(write(), "t.bin").verdict == "pass"
    rows[20, 6] += 0.01
    report = audit(write(), "t.bin")
    assert (report.verdict, report.results[1].failures) == ("fail", 1)


def test_an_imaginary_part_never_passes(audit):
    array = block((2, 2, 4)).astype(complex)
    array[0, 0, 0] += 0.1j
    assert audit(npy(array), "t.npy").verdict != "pass"


def test_what_is_refused(audit):
    header, bomb = io.BytesIO(), io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})
    with zipfile.ZipFile(bomb, "w") as archive:
        archive.writestr("a.npy", header.getvalue())
    good = npy(block((2, 2, 4)))
    for content, settings, message in [
        (npy(np.array([{}])), {}, "pickled"),
        (bomb.getvalue(), {}, "beyond the limit"),
        (good[:-9], {}, "not a readable NumPy file"),
        (good, {"columns": "j1,j2,j3,m1,m2,m3,value"}, "--axes"),
        (good, {"axes": "m1,m1"}, "is none of"),
    ]:
        with pytest.raises(InputError, match=message):
            audit(content, "t.npz", **settings)


@pytest.mark.parametrize("name", ["cg_1_1_1", "other"])
@pytest.mark.parametrize("filling", [0, 0.3, np.nan])
def test_a_block_of_nonsense_beside_a_right_one_never_passes(audit, name, filling):
    arrays = {"cg_1_1_2": block((2, 2, 4)), name: np.full((3, 3, 3), filling)}
    assert audit(as_json(arrays), "t.json").verdict != "pass"


def test_short_rows_under_a_key_are_each_judged(audit):
    report = audit('{"1,1,2": [[1, -1, 0.40825], [0, 0, -0.81650], [1, 1, 1.0]]}', "t.json")
    assert (report.verdict, report.results[1].cases) == ("fail", 3)
