(** * Lemma 6 (§3.1): where no tour pays, the tree is small *)

From Cvrp Require Export Rounds.

Section Lemma6.
Context {inst : instance} {ok : valid inst}.

Lemma around_group U u G : cycle u (uncovered U G) <= 2 * tree_cost (Node u G).
Proof. rewrite <- around_tree. apply way_filter. Qed.

Lemma linked_share xs : xs <> [] -> ℓ (snd (linked xs)) = ℓ xs.
Proof. intros (l & x & r & -> & -> & _)%linked_form. apply ℓ_perm. perm. Qed.

(** The clients farthest from the depots have at least the mean share. *)
Lemma farthest_mean A rest : (forall a b, In a A -> In b rest -> D b <= D a) ->
  (load A * ℓ rest <= load rest * ℓ A)%Q.
Proof.
  intros H. assert (Hsum : size A * sum D rest <= size rest * sum D A).
  { rewrite <- sum_scale, <- (sum_const (sum D A)). apply sum_le. intros.
    apply sum_at_least. auto. }
  to_Q Hsum. pose proof (Qinv_lt_0_compat _ K_positive) as HK.
  apply (Qmult_le_compat_r _ _ (2 * / K * / K)) in Hsum; [unfold load, ℓ, Qdiv; lra | nra].
Qed.

Open Scope Q_scope.

Lemma declined u G xs : xs <> [] -> pays u (G, linked xs) = false ->
  2.5 * tree_cost (Node u G) + ℓ xs / β < tour_cost (linked xs).
Proof.
  intros Hne H. rewrite <- (linked_share xs Hne). apply Qnot_le_lt.
  intros H'%Qle_bool_iff. unfold pays in H. congruence.
Qed.

(** Claim 1: a group whose own tour does not pay is small. *)
Lemma claim_1 U u G :
  (uncovered U G <> [] -> pays u (G, linked (uncovered U G)) = false) -> small U (Node u G).
Proof.
  intros H. unfold small. cbn [children]. pose proof (around_group U u G) as Hcycle.
  destruct (list_eq_dec Nat.eq_dec (uncovered U G) []) as [->|Hne].
  { pose proof load_nil. constants. split; intros; lra. }
  apply declined in H; [|easy..]. set (xs := uncovered U G) in *.
  destruct (linked_cost u xs Hne) as (d & Hd & Hmean%least_le_mean & Htour).
  pose proof (tree_cost_nonneg (Node u G)) as Hc. to_Q Hd. to_Q Htour. to_Q Hcycle. to_Q Hc.
  constants. split; [|intros; assert (d <= ℓ xs) by nra; lra].
  apply Qnot_lt_le. intros Hbig. assert (0.5902302 * (2 * d) <= ℓ xs) by nra. lra.
Qed.

(** In both cases, p, q and a are the loads of G, G′ and A, and [link] is 2·min c(v, R). *)
Lemma case_1 p a cG cG' ℓG ℓA link :
  1 / 2 < p <= β -> p + a == 1 -> 0 <= link -> p * link <= ℓG -> a * link <= ℓA ->
  cG' <= cG -> Δ * cG <= ℓG -> 2 * cG + 2 * cG' + link <= 2.5 * cG + (ℓG + ℓA) / β.
Proof.
  constants. intros. assert (link <= 2 * ℓG) by nra.
  assert ((1 - 0.5902302) * link <= ℓA) by nra. lra.
Qed.

Lemma claim_3 q a ℓG' ℓA :
  q <= β -> 1 / 2 <= a -> 0 <= ℓG' -> 0 <= ℓA -> a * ℓG' <= q * ℓA -> ℓG' <= 2 * β * ℓA.
Proof. constants. intros. nra. Qed.

Lemma case_2 p a cG cG' ℓG ℓG' ℓA link :
  1 - β <= p <= 1 / 2 -> p + a == 1 -> 0 <= link -> p * link <= ℓG -> a * link <= ℓA ->
  cG' <= cG -> Δ * cG' <= ℓG' -> ℓG' <= 2 * β * ℓA ->
  2 * cG + 2 * cG' + link <= 2.5 * cG + (ℓG + ℓA) / β.
Proof.
  constants. intros. assert (link <= 2 * ℓA) by nra.
  assert ((1 - 0.5902302) * link <= ℓG) by nra. lra.
Qed.

Lemma small_count U T : small U T -> (count U (children T) < k)%nat.
Proof. intros [H _]. apply load_below_one. constants. lra. Qed.

(** Of two small groups that cannot be merged, the dearer pays for the tour 𝒯(G, G′). *)
Lemma two_groups_pay U u G G' :
  small U (Node u G) -> small U (Node u G') -> (k < count U G + count U G')%nat ->
  (tree_cost (Node u G') <= tree_cost (Node u G))%Z ->
  pays u (G, linked (uncovered U G ++ farthest (k - count U G) (uncovered U G'))) <> false.
Proof.
  intros HG HG' Hover Hdearer H. pose proof (small_count _ _ HG) as Hk.
  pose proof (around_group U u G) as Hcycle. pose proof (around_group U u G') as Hcycle'.
  unfold small, count in *. cbn [children] in *.
  set (xs := uncovered U G) in *. set (ys := uncovered U G') in *.
  destruct (farthest_spec (k - length xs) ys)
    as (rest & Hp & Hlen & Hshort & Hfar%farthest_mean); [lia|].
  set (A := farthest _ ys) in *.
  assert (Hfull : length (xs ++ A) = k) by (rewrite app_length; lia).
  assert (Hne : xs ++ A <> []) by (intros E; rewrite E in Hfull; simpl in Hfull; lia).
  apply declined in H; [|easy]. apply (Qlt_not_le _ _ H). rewrite ℓ_app.
  destruct (linked_cost u _ Hne) as (d & Hd & Hleast & Htour).
  assert (Hequation_1 : (tour_cost (linked (xs ++ A))
                         <= 2 * tree_cost (Node u G) + 2 * tree_cost (Node u G') + 2 * d)%Z).
  { pose proof (way_join u xs u A u). specialize (Hshort u). lia. }
  to_Q Hequation_1. to_Q Hd. to_Q Hdearer. apply (Qle_trans _ _ _ Hequation_1).
  assert (load xs * (2 * d) <= ℓ xs) by (apply least_le_mean; auto with datatypes).
  assert (load A * (2 * d) <= ℓ A) by (apply least_le_mean; auto with datatypes).
  apply load_full in Hfull. rewrite <- app_length in Hover. apply load_above_one in Hover.
  rewrite load_app in Hfull, Hover. destruct HG as [? HG], HG' as [? HG'].
  destruct (Qlt_le_dec (1 / 2) (load xs)).
  - apply (case_1 (load xs) (load A)); auto. lra.
  - apply (case_2 (load xs) (load A) _ _ _ (ℓ ys)); auto; [lra | lra | apply HG'; constants; lra |].
    apply (claim_3 (load ys) (load A)); auto using ℓ_nonneg; [constants; lra|].
    unfold load at 2. rewrite <- (ℓ_perm _ _ Hp), <- (Permutation_length Hp).
    fold (load (A ++ rest)).
    rewrite ℓ_app, load_app. lra.
Qed.

Lemma small_perm U u G G' : Permutation G G' -> small U (Node u G) -> small U (Node u G').
Proof.
  intros H. pose proof (uncovered_perm U _ _ H) as Hp. unfold small, load. cbn [children tree_cost].
  now rewrite (ℓ_perm _ _ Hp), (Permutation_length Hp), (sum_perm _ _ _ H).
Qed.

(** Claim 2: a hub with small children is not overfull, so it is the root. *)
Lemma claim_2 U T hub : (k < count U [hub])%nat \/ hub = T -> small U hub -> small U T.
Proof.
  intros [Hfull| ->] H; [|easy]. apply small_count in H. destruct hub as [u Ts]. exfalso.
  unfold count, uncovered in *. simpl in *. rewrite app_nil_r in Hfull.
  destruct (mem u U); simpl in Hfull; lia.
Qed.

Theorem lemma_6 : lemma_6_statement.
Proof.
  intros U T ([u Ts] & groups & (_ & Hhub & Hp & _ & Hapart) & Hstop). unfold round in Hstop.
  destruct (find _ _) as [[]|] eqn:E; [easy|]. pose proof (find_none _ _ E) as Hnone.
  cbn [root children] in *. apply (claim_2 _ _ _ Hhub), (small_perm _ _ _ _ Hp).
  assert (Hsmall : forall G, In G groups -> small U (Node u G)).
  { intros G HG. apply claim_1. intros Hne. apply Hnone, in_or_app. left. apply in_map_iff.
    exists G. split; [easy|]. apply filter_In. unfold count. now destruct (uncovered U G). }
  assert (Hpair : forall G G', In (G, G') (pairs groups) ->
                    ~ (tree_cost (Node u G') <= tree_cost (Node u G))%Z).
  { intros G G' Hin Hdearer. destruct (pairs_perm _ _ _ Hin) as [rest Hrest].
    apply (two_groups_pay U u G G'); auto; try (apply Hsmall; rewrite Hrest; simpl; auto).
    apply Hnone, in_or_app. right. apply in_map_iff. now exists (G, G'). }
  destruct groups as [|G [|G' groups]].
  - now apply claim_1.
  - simpl. rewrite app_nil_r. apply Hsmall. now left.
  - destruct (Z.le_ge_cases (tree_cost (Node u G')) (tree_cost (Node u G))) as [H|H];
      apply Hpair in H; try easy; simpl; auto with datatypes.
Qed.
End Lemma6.
