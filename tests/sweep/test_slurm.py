"""sweep --slurm against a real Slurm."""

import json
from pathlib import Path

import pytest
from cluster import MAX_ARRAY_SIZE, missing_programs, running_cluster
from sweeps import Report, errors, records, refine, wait_until, write_case

pytestmark = pytest.mark.skipif(
    bool(missing_programs()),
    reason=f"Slurm is not installed: {missing_programs()} not found (Debian's slurmctld, slurmd, "
    "slurm-client and munge)",
)

FOLDER = "it's a $(sweep) at 100%j"


@pytest.fixture(scope="module")
def cluster():
    with running_cluster() as started:
        yield started


@pytest.fixture
def send(trapeze, cluster):
    def run(*arguments, **options):
        command = ["sweep", "case.yaml", "-o", FOLDER, "--backend", "cpu", "--json", *arguments]
        return json.loads(trapeze(*command, env=cluster.env, **options).stdout)

    return run


def test_a_cancelled_task_is_sent_again_and_the_errors_are_the_local_ones(cluster, send, sweep):
    vary = {"Pe": [0, 100, 1000], "scheme.integration": ["trapezoidal", "naive"]}
    write_case({"refine": refine("acoustic", 3), "vary": vary, "reference": "finest"})
    sweep("-o", "local", "--backend", "cpu")

    first = send("--slurm", "--tasks", "10", "--sbatch", "--hold")
    assert (first["submitted"], first["tasks"]) == (18, MAX_ARRAY_SIZE)
    assert send("--status")["queued"] == 18
    again = send("--slurm")
    assert (again["already_queued"], again["array_job"], again["report_job"]) == (18, None, None)

    cluster.ask("scancel", f"{first['array_job']}_1")
    status = send("--status")
    assert (status["queued"], status["missing"]) == (12, 6)  # two of each level
    second = send("--slurm", "--sbatch", "--job-name=again")
    assert (second["submitted"], second["already_queued"]) == (6, 12)

    wait_until(lambda: len(records(FOLDER)) == 6, pause=0.1)
    assert cluster.queue()[str(second["report_job"])] == "PENDING"
    cluster.ask("scancel", str(first["report_job"]))
    cluster.ask("scontrol", "release", f"{first['array_job']}_0,{first['array_job']}_2")
    cluster.wait_until_empty()
    assert errors(FOLDER) == errors("local")
    assert "phi-dx-1.svg" in Report(FOLDER).images
    assert "wrote" in Path(FOLDER, "slurm/2.report.log").read_text()
    assert send("--slurm")["ran"] == 0
    assert not cluster.queue()


def test_a_task_near_its_time_limit_checkpoints_and_requeues(cluster, send):
    """Slurm looks at time limits only twice a minute, so the test has it send the warning now."""
    write_case({"vary": {"T": [3_000_000]}}, output={"checkpoint_minutes": 0.001})
    job = send("--slurm", "--sbatch", "--cpus-per-task=1", "--sbatch", "--time=10")["array_job"]
    wait_until(Path(FOLDER, "runs/000000.checkpoint.nc").exists)
    cluster.ask("scancel", "--batch", "--signal=USR1", f"{job}_0")
    wait_until(lambda: cluster.queue().get(f"{job}_0") == "PENDING", pause=0.1)
    assert send("--status")["states"] == ["queued"]
    cluster.wait_until_empty()

    assert "Restarts=1" in cluster.ask("scontrol", "show", "job", f"{job}_0")
    record = json.loads(records(FOLDER)[0].read_text())
    assert record["resumed_from_step"] > 0
    assert record["threads"] == 1
    assert errors(FOLDER)[0]["status"] == "ok"


def test_after_sbatch_refuses_the_same_sweep_can_be_sent(cluster, trapeze):
    write_case({"vary": {"T": [8]}})
    folder = "back\\slash %a"
    command = ["sweep", "case.yaml", "-o", folder, "--slurm"]
    refused = trapeze(*command, "--sbatch", "--partition=none", env=cluster.env, status=1)
    assert "invalid partition" in refused.stderr.lower()
    trapeze(*command, env=cluster.env)
    cluster.wait_until_empty()
    assert len(errors(folder)) == 1
    assert "1 to do here" in Path(folder, "slurm/2.tasks.log").read_text()
