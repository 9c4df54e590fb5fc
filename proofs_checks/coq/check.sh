#!/usr/bin/env bash
# Compiles the proofs beside this script into the folder $1, and fails unless they assume nothing.
set -euo pipefail
mkdir -p "${1:?usage: check.sh BUILD_FOLDER}"
build=$(cd "$1" && pwd)
cd "$(dirname "$0")"

fail() { echo "$1" >&2; exit 1; }
# Coq's arithmetic tactics leave caches in the working folder.
compile() { (cd "$build" && coqc -q -noglob -Q . Cvrp "$1"); }
command -v coqc >/dev/null || fail "The formal proofs need Coq 8.16: install the package coq."

unproved='Admitted|admit|give_up|Axioms?|Parameters?|Conjectures?|Hypothes[ie]s|Variables?'
if grep -nwE "$unproved" ./*.v; then
  fail "These lines assume what should be proved."
fi

rm -f "$build"/*.vo
modules=()
for file in $(coqdep -sort -Q . Cvrp ./*.v); do
  name=$(basename "$file" .v)
  cp "$name.v" "$build"
  compile "$name.v"
  modules+=("Cvrp.$name")
done

# The names come from Statements.v, so no statement can lack its theorem or its example.
names=$(grep -oE '\w+_statement\b' Statements.v | sed 's/_statement$//' | awk '!seen[$0]++')
for name in $names; do
  grep -qE "Theorems\.$name\b" Examples.v || fail "No example applies the theorem $name."
  cat >"$build/Audit.v" <<COQ
From Cvrp Require Import Statements.
From Cvrp Require Theorems.
Definition audited : forall inst, valid inst -> ${name}_statement := Theorems.$name.
Print Assumptions audited.
COQ
  said=$(compile Audit.v)
  echo "$name: $said"
  [ "$said" = "Closed under the global context" ] || fail "The theorem $name is not closed."
done

# A second checker reads every compiled file again, with all that it uses of the standard library.
summary=$(coqchk -silent -o -Q "$build" Cvrp "${modules[@]}" 2>&1) || fail "$summary"
[ "$(grep -c '<none>' <<<"$summary")" = 4 ] || fail "coqchk found assumptions: $summary"
echo "coqchk: ${#modules[@]} files, no axioms"
