import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb

VERSION_1 = Path(__file__).parent / "version1"  # written once, and never to be regenerated


@pytest.fixture(scope="module")
def comparison():
    return wb.load(VERSION_1 / "comparison.json")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def again(thing, path):
    wb.save(thing, path)
    return wb.load(path)


def test_files_of_version_1_still_load(comparison):
    assert [fit.name for fit in comparison] == ["mine", "ExpGa", "GaLog"]
    assert comparison["mine"].parameters == {"θ": 0.4546698}
    assert comparison["GaLog"].family == wb.catalog["GaLog"].at(p="3/5")
    joint = comparison["mine"].probability(x=(20, None), y=(20, None), units="original")
    assert joint == pytest.approx(8.97721e-7, rel=1e-5)
    assert wb.load(VERSION_1 / "fit.json").aic == pytest.approx(188.16, abs=0.01)
    assert wb.load(VERSION_1 / "gauge.json")(1, 2) == pytest.approx(8 / 3)


def test_gauges_and_mixtures_come_back_exactly(path):
    own = wb.Gauge("max(x, y) + lambda*min(x, y)", {"lambda": "[0, 1]"}, name='<b>x</b> "=1+1" a_b%')
    nested = wb.min_mixture(wb.catalog["ExpInv"].at(theta="1/3"), own)
    for gauge in (own, own.at({"lambda": "sqrt(2)/2"}), nested, *wb.catalog.values()):
        loaded = again(gauge, path)
        assert (loaded, loaded.name, loaded.fixed) == (gauge, gauge.name, gauge.fixed)
        typical = {name: domain.typical for name, domain in gauge.parameters.items()}
        assert loaded.at(typical)(0.3, 0.8) == gauge.at(typical)(0.3, 0.8)


def test_a_comparison_comes_back_with_its_data(reference, path):
    sample = pd.read_csv(reference / "thresholds.csv")[["x", "y"]]
    original = wb.compare(wb.exceedances(wb.to_exponential(sample), method="kernel"))
    loaded = again(original, path)
    pd.testing.assert_frame_equal(loaded.table, original.table)
    for fit in (loaded.best, again(original.best, path)):
        assert fit.chi(0.9) == original.best.chi(0.9)
        np.testing.assert_array_equal(*(f.simulate(9, rng=1, units="original") for f in (fit, original.best)))
    assert again(original.exceedances, path).threshold_at(0.3) == original.exceedances.threshold_at(0.3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "version 2.*newer.*upgrade"),
        ('"version": 1', '"version": "1"', "damaged.*'version'"),
        ('"gauge-workbench"', '"other"', "not written by wb.save"),
        ('"θ": 0.4546698', '"θ": 0.5546698', "damaged.*nll"),
        ('"θ": 0.4546698', '"θ": 7', "damaged.*outside its domain"),
        ('"θ": 0.4546698', '"θ": NaN', "damaged"),
        ('"x": [', '"x": [1, ', "damaged.*'x'"),
        ("(x^(1/θ)", "__import__('os').mkdir('ran') + (x^(1/θ)", "damaged"),
        ('"fits": [', '"fits": [[', "damaged"),
    ],
)
def test_a_changed_file_is_refused(path, monkeypatch, old, new, cause):
    monkeypatch.chdir(path.parent)
    path.write_text((VERSION_1 / "comparison.json").read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(wb.WorkbenchError, match=cause):
        wb.load(path)
    assert os.listdir() == [path.name]


def test_no_damaged_field_gets_past_as_another_kind_of_error(comparison, path):
    wb.save(comparison["mine"], path)
    record, refused = json.loads(path.read_text("utf-8")), 0

    def places(node):
        for key, value in list(node.items() if isinstance(node, dict) else enumerate(node[:2])):
            yield node, key, value
            if isinstance(value, dict | list):
                yield from places(value)

    for node, key, value in places(record):
        for wrong in (None, [], {"a": [1]}, "text", -1):
            node[key] = wrong
            path.write_text(json.dumps(record))
            try:
                wb.load(path)
            except wb.WorkbenchError:
                refused += 1
        node[key] = value
    assert refused > 250


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    wb.save(wb.catalog["MM"], path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(wb.WorkbenchError, match="No space"):
        wb.save(wb.catalog["logistic"], path)
    with pytest.raises(wb.WorkbenchError, match="cannot save a dict"):
        wb.save({}, path)
    assert (wb.load(path).name, list(path.parent.iterdir())) == ("MM", [path])
