(** * Radial shares and loads, as rationals *)

From Coq Require Export Lqa.
From Cvrp Require Export Walks.

(** Turns an inequality of integers into one of rationals. *)
Ltac to_Q H :=
  rewrite ?Zle_Qle, ?Zlt_Qlt in H; unfold Z.sub in H;
  repeat (rewrite inject_Z_plus in H || rewrite inject_Z_mult in H || rewrite inject_Z_opp in H);
  change (inject_Z 0) with 0%Q in H; change (inject_Z 2) with 2%Q in H;
    change (inject_Z 4) with 4%Q in H.

(** Writes out the constants, so that [lra] sees linear terms. *)
Ltac constants :=
  unfold Qdiv in *; change (/ β)%Q with (10000000 # 5902302) in *; change (/ 2)%Q with (1 # 2) in *;
  unfold β, Δ in *.

Section Shares.
Context {inst : instance} {ok : valid inst}.
Open Scope Q_scope.

Lemma K_positive : 0 < K.
Proof. unfold Qlt. simpl. pose proof k_positive. lia. Qed.

Lemma K_times_ℓ xs : K * ℓ xs == 2 * sum D xs.
Proof. apply Qmult_div_r. pose proof K_positive. lra. Qed.

Lemma K_times_load xs : K * load xs == size xs.
Proof. apply Qmult_div_r. pose proof K_positive. lra. Qed.

Lemma ℓ_app xs ys : ℓ (xs ++ ys) == ℓ xs + ℓ ys.
Proof. unfold ℓ, Qdiv. rewrite sum_app, inject_Z_plus. ring. Qed.

Lemma ℓ_perm xs ys : Permutation xs ys -> ℓ xs = ℓ ys.
Proof. intros H. unfold ℓ. now rewrite (sum_perm D _ _ H). Qed.

Lemma ℓ_nil : ℓ [] == 0.
Proof. unfold ℓ, Qdiv. simpl. ring. Qed.

Lemma ℓ_nonneg xs : 0 <= ℓ xs.
Proof.
  pose proof (sum_nonneg D xs D_nonneg) as H. to_Q H.
  pose proof (K_times_ℓ xs). pose proof K_positive. nra.
Qed.

Lemma load_app xs ys : load (xs ++ ys) == load xs + load ys.
Proof. unfold load, Qdiv. rewrite app_length, Nat2Z.inj_add, inject_Z_plus. ring. Qed.

Lemma load_nil : load [] == 0.
Proof. unfold load, Qdiv. simpl. ring. Qed.

Lemma load_nonneg xs : 0 <= load xs.
Proof.
  pose proof (Nat2Z.is_nonneg (length xs)) as H. to_Q H.
  pose proof (K_times_load xs). pose proof K_positive. nra.
Qed.

Lemma load_below_one xs : load xs < 1 <-> (length xs < k)%nat.
Proof.
  rewrite Nat2Z.inj_lt, Zlt_Qlt. pose proof (K_times_load xs). pose proof K_positive. split; nra.
Qed.

Lemma load_above_one xs : (k < length xs)%nat -> 1 < load xs.
Proof. rewrite Nat2Z.inj_lt, Zlt_Qlt. pose proof (K_times_load xs). pose proof K_positive. nra. Qed.

Lemma load_full xs : length xs = k -> load xs == 1.
Proof. unfold load. intros ->. apply Qmult_inv_r. pose proof K_positive. lra. Qed.

(** The least D is at most the mean. *)
Lemma least_le_mean d xs : (forall y, In y xs -> d <= D y)%Z -> load xs * (2 * d) <= ℓ xs.
Proof.
  intros H%sum_at_least. to_Q H. apply (Qmult_le_l _ _ K K_positive).
  rewrite Qmult_assoc, K_times_load, K_times_ℓ. lra.
Qed.
End Shares.
