(** * Every statement of Statements.v holds, on every valid instance *)

From Cvrp Require Import Statements.
From Cvrp Require Ratio Lemma6 Lemma7.

Theorem lemma_1 : forall inst, valid inst -> lemma_1_statement.
Proof. exact @Walks.lemma_1. Qed.

Theorem prices : forall inst, valid inst -> prices_statement.
Proof. exact @Prices.prices_are_least. Qed.

Theorem path_splitting : forall inst, valid inst -> path_splitting_statement.
Proof. exact @PathSplitting.path_splitting. Qed.

Theorem tree_splitting : forall inst, valid inst -> tree_splitting_statement.
Proof. exact @TreeSplitting.tree_splitting_ratio. Qed.

Theorem ratio_3_6 : forall inst, valid inst -> ratio_3_6_statement.
Proof. exact @Ratio.ratio_3_6. Qed.

Theorem pruning_ends : forall inst, valid inst -> pruning_ends_statement.
Proof. exact @Rounds.pruning_ends. Qed.

Theorem corollary_1 : forall inst, valid inst -> corollary_1_statement.
Proof. exact @Rounds.corollary_1. Qed.

Theorem lemma_6 : forall inst, valid inst -> lemma_6_statement.
Proof. exact @Lemma6.lemma_6. Qed.

Theorem trunk_first : forall inst, valid inst -> trunk_first_statement.
Proof. exact @Lemma7.trunk_first. Qed.

Theorem lemma_7 : forall inst, valid inst -> lemma_7_statement.
Proof. exact @Lemma7.lemma_7. Qed.
