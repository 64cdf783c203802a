import csv
import os
import shutil
import subprocess
import sys
import threading

import numpy as np
import pytest
from conftest import CLAY, FILES, ROOT, SAND, block
from pytest import approx

import fem
from fem.case.sources import fingerprint
from fem.study import pool
from fem.study.convergence import settle_minor_scatter, trend
from fem.study.variants import domain_levels, moved_sides

LOADED = {"loads": [{"name": "q", "pressure": 100}], "stages": [{"name": "s", "activate": ["q"]}], "mesh": {"size": 5}}
FOOTING = {
    "loads": [{"name": "q", "x": [0, 2], "pressure": 100}],
    "stages": [{"name": "f", "type": "safety", "activate": ["q"]}],
    "mesh": {"refinement": 0.15},
}


def test_trends():
    found = trend([1.16, 1.04, 1.01], 0, 1)
    assert (found.verdict, found.order, found.extrapolated) == (
        "converges",
        approx(2),
        approx(1),
    ) and found.error > 0.16
    verdicts = [
        trend(values, 0, 1).verdict for values in ([1, 1.0001, 0.9999], [1.1, 0.97, 1.01], [1, 1.4, 2], [1, 1, np.nan])
    ]
    assert verdicts == ["settled", "oscillates", "does not converge", "run failed"]


def exact_cases():
    a, modulus = fem.analytical, fem.analytical.constrained_modulus(2e4, 0.3)
    wait = {"name": "wait", "type": "consolidation", "duration": f"{0.2 * 100 * 9.81 / (1e-8 * modulus)} s", "steps": 1}
    yield (
        block(
            SAND | {"permeability": "1e-8 m/s"},
            1,
            10,
            {"water_table": 0},
            loads=LOADED["loads"],
            probes=[{"name": "p", "at": [0.5, -10]}],
            stages=[{"name": "s", "drainage": "undrained", "activate": ["q"]}, wait],
            mesh={"size": 1, "refinement": 0.5},
        ),
        False,
        {
            "wait.max_settlement": 1000 / modulus * a.terzaghi_degree(0.2),
            "wait.probes.p.p_excess": 100 * a.terzaghi_pressure(1, 0.2),
        },
    )
    strip = a.strip_stress(100, 4, 1, 3)
    yield (
        block(
            SAND | {"unit_weight": 0},
            150,
            150,
            loads=[{"name": "q", "x": [0, 2], "pressure": 100}],
            probes=[{"name": "p", "at": [1, -3]}],
            stages=LOADED["stages"],
            mesh={"refinement": 0.3},
        ),
        True,
        {"s.probes.p.syy": strip.vertical, "s.probes.p.sxx": strip.horizontal},
    )


@pytest.mark.parametrize("case, deepen, exact", list(exact_cases()), ids=["Terzaghi", "strip"])
def test_error_bars_hold_the_exact_value_and_are_tight(case, deepen, exact):
    estimates = {estimate.quantity: estimate for estimate in fem.converge(case, deepen=deepen, workers=1)}
    for quantity, value in exact.items():
        found = estimates[quantity]
        assert abs(found.value - value) <= found.error <= 4 * abs(found.value - value) + 0.01 * value
        assert abs(found.extrapolated - value) <= max(0.5 * abs(found.value - value), 0.004 * value)
    if deepen:  # a half-plane settles without limit
        assert not estimates["s.max_settlement"].converges


def test_converge_command(command, tmp_path):
    code, printed = command("converge", ROOT / "cases" / "fault.toml", "--out", tmp_path, "--workers", 1)
    assert code == 0 and "offset across.tube.max_moment" in printed
    assert {row["refined"] for row in csv.DictReader((tmp_path / "converge.csv").open())} == {"mesh", "all"}


def test_a_grid_on_processes_with_a_failed_row_then_resumed(tmp_path):
    case = block(
        sweep={
            "vary": [
                {"key": "materials.soil.E", "values": ["10 MPa", "20000 kPa", "-1 MPa"]},
                {"key": "loads.q.pressure", "values": [50, 100]},
            ]
        },
        **LOADED,
    )

    def stop(name, share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fem.sweep(case, tmp_path, workers=1, progress=stop)
    with (tmp_path / "sweep.journal").open("a") as journal:
        journal.write('["torn')
    result = fem.sweep(case, tmp_path, workers=2)
    rows = list(csv.DictReader((tmp_path / "sweep.csv").open()))
    assert (result.summary["reused"], result.summary["failed"]) == (1, 2) and (tmp_path / "sweep.png").exists()
    assert [row["status"] for row in rows] == ["ok"] * 4 + ["bad input"] * 2 and "greater than 0" in rows[-1]["reason"]
    assert [float(row["s.max_settlement [m]"]) / float(rows[0]["s.max_settlement [m]"]) for row in rows[:4]] == approx(
        [1, 2, 0.5, 1]
    )
    assert [float(row["materials.soil.E [MPa]"]) for row in rows[::2]] == [10, 20, -1]
    assert fem.sweep(case.replace({"materials.soil.nu": 0.2}), tmp_path, workers=1, plots=False).summary["reused"] == 0


def test_a_mistyped_key_is_refused_before_any_run(command, small):
    code, printed = command("sweep", small, "--vary", "materials.clay.nuu=0.2,0.3", "--out", small.with_name("out"))
    assert code == 2 and 'Did you mean "nu"' in printed and not small.with_name("out").exists()


def test_the_probability_of_failure_and_a_target():
    case = block(CLAY, 10, 5, **FOOTING)
    random = fem.sweep(
        case.replace(
            {"sweep": {"samples": 8, "seed": 3, "vary": [{"key": "materials.soil.cohesion", "uniform": [16, 32]}]}}
        ),
        workers=1,
    )
    cohesion, factor = random.table["materials.soil.cohesion"], random.table["f.factor_of_safety"]
    assert sorted(cohesion // 2) == list(range(8, 16))
    critical = (cohesion / factor).mean()
    (failure,) = random.summary["failure"]
    assert (
        failure["probability"] == (cohesion < critical).mean() > 0
        and failure["interval"][0] < (critical - 16) / 16 < failure["interval"][1]
    )
    sought = fem.sweep(
        case.replace({"sweep": {"target": 1.2, "vary": [{"key": "loads.q.pressure", "values": [60, 120]}]}}), workers=1
    )
    assert sought.summary["target"]["value"] == approx(100 * 20 / critical / 1.2, rel=0.01)


class Fatal(dict):
    """Kills the worker that unpacks it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_crashed_process_is_one_row():
    data = block(**LOADED).to_dict()
    found = dict(pool.run_jobs({"fatal": pool.Job(data, None, Fatal()), "fine": pool.Job(data, None, {})}, workers=2))
    assert (found["fatal"].status, found["fine"].status) == (pool.DIED, "ok")


def test_a_cluster_on_loopback_survives_a_killed_worker():
    distributed = pytest.importorskip("distributed")
    case = block(
        sweep={"vary": [{"key": "loads.q.pressure", "values": list(range(10, 130, 10))}]}, **LOADED | {"mesh": {}}
    )
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None) as cluster:
        start = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
        ]
        workers = [subprocess.Popen(start, cwd=ROOT, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            result = fem.sweep(
                case, scheduler=cluster.scheduler_address, progress=lambda name, share: workers[0].kill()
            )
            assert workers[0].wait(5) == -9
        finally:
            for worker in workers:
                worker.kill()
    assert result.summary["failed"] == 0
    assert result.table["s.max_settlement [m]"] == approx(
        result.table["loads.q.pressure"] * 10 / fem.analytical.constrained_modulus(2e4, 0.3)
    )


def test_a_run_is_reused_only_while_every_file_that_it_read_is_unchanged(tmp_path):
    for path in FILES.glob("inc-*"):
        shutil.copy(path, tmp_path)

    def swept():
        found = fem.sweep(fem.load_case(tmp_path / "inc-sweep.toml"), tmp_path / "out", workers=1, plots=False)
        return found.summary["reused"], round(found.table["s.max_settlement [m]"][0], 4)

    assert [swept(), swept()] == [(0, 0.0743), (2, 0.0743)]
    (tmp_path / "inc-depth.geo").write_text("H = 20;\n")
    assert swept() == (0, 0.1486)
    script = tmp_path / "inc-main.geo"
    script.write_text(script.read_text().replace('"inc-depth.geo"', 'StrCat("inc-", "depth.geo")'))
    assert fingerprint(script) is None


def test_a_run_that_lacked_memory_is_tried_again(command, tmp_path, monkeypatch):
    def starved(case):
        raise MemoryError

    words = "sweep", FILES / "sweep-small.toml", "--out", tmp_path, "--workers", 1, "--no-plots"
    with monkeypatch.context() as patch:
        patch.setattr(pool, "run", starved)
        code, printed = command(*words)
    assert code == 1 and "not enough memory" in printed
    assert "0 failed and 0 were already there" in command(*words)[1]


@pytest.mark.parametrize("fault", ["has no workers", "was lost"])
def test_a_scheduler_without_workers_or_that_stops(command, tmp_path, monkeypatch, fault):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(pool, "_CLUSTER_TIMEOUT", 1.0 if "workers" in fault else 60.0)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address=None) as cluster:
        if "lost" in fault:
            threading.Timer(2, cluster.close).start()
        code, printed = command(
            "sweep", FILES / "sweep-small.toml", "--out", tmp_path, "--scheduler", cluster.scheduler_address
        )
    assert code == 1 and fault in printed and "Traceback" not in printed


def test_a_half_pit_is_not_widened_through_its_axis():
    case = fem.load_case(ROOT / "cases" / "sheet-pile.toml").replace({"loads.surcharge.x": [5, 30]})
    widest = case.replace(domain_levels(case, deepen=False)[-1])
    assert (widest.ground.surface[0][0], widest.ground.surface[-1][0]) == (0, 320)


def test_a_wobble_far_below_the_mesh_error_does_not_cost_the_bar():
    mesh, wobble, drift = (trend(values, 0, 1) for values in ([1, 1.2, 1.25], [1, 1.004, 0.999], [1, 1.1, 1.2]))
    assert wobble.error is None
    assert 0.005 < settle_minor_scatter({"mesh": mesh, "steps": wobble})["steps"].error < 0.02
    assert settle_minor_scatter({"mesh": mesh, "steps": drift})["steps"].error is None


def test_converge_says_why_a_run_failed():
    case = block(loads=[{"name": "q", "x": [0, 3], "pressure": 9}], stages=[{"name": "s", "activate": ["q"]}])
    found = fem.converge(case.replace({"limits.elements": 1500}), workers=1)[0].trends["mesh"]
    assert found.verdict == "run failed" and "over the limit of 1500" in found.reason


@pytest.mark.parametrize(
    "works",
    [{"line_loads": [{"name": "q", "at": [0, 0], "fy": -9}]}, {"loads": [{"name": "q", "x": [2, 5], "pressure": 9}]}],
)
def test_a_side_near_the_works_may_be_an_axis(works):
    assert moved_sides(block(stages=[{"name": "s", "activate": ["q"]}], **works)) == ["right"]
