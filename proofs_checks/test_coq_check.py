"""`make formal` refuses proofs that assume something. It is tried on a development of one line."""

import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("coqc", "bash"))), reason="the formal check needs coqc and bash"
)

CHECK = Path(__file__).parent / "coq" / "check.sh"
STATEMENTS = "Definition valid (n : nat) := n = 0. Definition easy_statement := True."
THEOREM = "Theorem easy : forall n, valid n -> easy_statement."
PROVED = f"{THEOREM} Proof. easy. Qed."
EXAMPLE = "Definition applied := Theorems.easy 0 eq_refl."
LOOP = "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Set Guard Checking."


def check(folder, theorems, example=EXAMPLE):
    (folder / "Statements.v").write_text(STATEMENTS)
    (folder / "Theorems.v").write_text(f"From Cvrp Require Import Statements. {theorems}")
    (folder / "Examples.v").write_text(f"From Cvrp Require Theorems. {example}")
    command = ["bash", shutil.copy(CHECK, folder), folder / "build"]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def test_a_closed_proof_passes(tmp_path):
    done = check(tmp_path, PROVED)
    assert (done.returncode, done.stderr) == (0, "")
    assert "easy: Closed under the global context" in done.stdout


@pytest.mark.parametrize(
    ("theorems", "example", "complaint"),
    [
        (f"{THEOREM} Admitted.", EXAMPLE, "assume what should be proved"),
        (f"Axiom given : False. {PROVED}", EXAMPLE, "assume what should be proved"),
        (f"{LOOP} {THEOREM} Proof. destruct (loop 0). Qed.", EXAMPLE, "easy is not closed"),
        (f"Context (given : False). {PROVED}", EXAMPLE, "coqchk found assumptions"),
        ("Theorem easy (n : nat) : n = 0 -> n = n. Proof. easy. Qed.", EXAMPLE, "has type"),
        (PROVED, "", "No example applies"),
    ],
    ids=["admitted", "axiom", "endless", "unused assumption", "another statement", "no example"],
)
def test_anything_less_fails(tmp_path, theorems, example, complaint):
    done = check(tmp_path, theorems, example)
    assert done.returncode != 0
    assert complaint in done.stderr
