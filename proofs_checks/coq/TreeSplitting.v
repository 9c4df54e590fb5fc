(** * Tree splitting costs at most 2·c(F) + 2·lb *)

From Cvrp Require Export Forests.

Section TreeSplitting.
Context {inst : instance} {ok : valid inst}.

Definition small_group (g : list node) := (length g <= k)%nat.
Definition half_full (g : list node) := (k <= 2 * length g /\ length g <= k)%nat.

(** The groups [after] hold the clients of those [before], and are no dearer to visit from v. *)
Definition regroups v (before after : list (list node)) :=
  Permutation (concat after) (concat before) /\
  sum (fun g => cycle v g) after <= sum (fun g => cycle v g) before.

Ltac regroup := split; [cbn [concat] in *; perm | cbn [sum way] in *; rewrite ?c_self in *; lia].

Lemma merge_spec v groups : Forall small_group groups -> forall light heavy last,
  (2 * length light <= k)%nat -> merge light groups = (heavy, last) ->
  Forall half_full heavy /\ (2 * length last <= k)%nat /\
  regroups v (light :: groups) (last :: heavy).
Proof.
  unfold small_group. induction 1 as [|g groups Hg _ IH]; intros light heavy last Hl; cbn [merge].
  { intros [= <- <-]. now repeat split. }
  pose proof (way_join v light v g v). pose proof (app_length light g).
  destruct (k <? 2 * length g)%nat eqn:Hbig.
  - rewrite Hbig. apply Nat.ltb_lt in Hbig. destruct (merge light groups) eqn:E. intros [= <- <-].
    apply IH in E as (? & ? & ? & ?); [|easy].
    split; [constructor; [split; lia | easy]|]. split; [easy | regroup].
  - apply Nat.ltb_ge in Hbig. destruct (Nat.ltb_spec k (2 * length (light ++ g))).
    + destruct (merge [] groups) eqn:E. intros [= <- <-].
      apply IH in E as (? & ? & ? & ?); [|simpl; lia].
      split; [constructor; [split; lia | easy]|]. split; [easy | regroup].
    + intros (? & ? & ? & ?)%IH; [|easy]. do 2 (split; [easy|]). regroup.
Qed.

Lemma absorb_spec v last heavy : (2 * length last <= k)%nat -> Forall half_full heavy ->
  forall cut stay, absorb heavy last = (cut, stay) ->
  Forall half_full cut /\ (length stay < k)%nat /\ regroups v (last :: heavy) (stay :: cut).
Proof.
  intros Hl. pose proof k_positive.
  induction 1 as [|g heavy [] ? IH]; intros cut stay; cbn [absorb].
  - destruct (Nat.leb_spec k (2 * length last)); intros [= <- <-];
      (split; [repeat constructor; lia|]); (split; [simpl; lia | regroup]).
  - destruct (Nat.leb_spec (length g + length last) k).
    + intros [= <- <-]. pose proof (way_join v g v last v). pose proof (app_length g last).
      split; [constructor; [split; lia | easy]|]. split; [simpl; lia | regroup].
    + destruct (absorb heavy last). intros [= <- <-]. destruct (IH _ _ eq_refl) as (? & ? & ? & ?).
      split; [now constructor|]. split; [easy | regroup].
Qed.

(** A group of at least k/2 clients pays for its link with twice its radial share. *)
Lemma groups_pay v cut : Forall half_full cut ->
  serves (map linked cut) (concat cut) /\
  K * cost (map linked cut) <= K * sum (fun g => cycle v g) cut + 4 * sum D (concat cut).
Proof.
  pose proof k_positive. induction 1 as [|g cut [] _ []]; [split; [apply serves_nil | simpl; lia]|].
  assert (Hne : g <> []) by (intros ->; simpl in *; lia). split.
  - apply (serves_app [_]); [now apply linked_serves | easy].
  - destruct (linked_cost v g Hne) as (d & ? & Hd%sum_at_least & ?).
    assert (K * tour_cost (linked g) <= K * cycle v g + 4 * sum D g) by nia.
    cbn [map concat]. sums. lia.
Qed.

(** The tours, and a cycle through what is left, double the tree. *)
Definition splits_well (own : nat) (T : tree) := forall S xs, split_tree own T = (S, xs) ->
  Forall fits S /\ Permutation (served S ++ xs) (flat_map nodes (children T)) /\
  (own + length xs <= k)%nat /\
  K * (cost S + cycle (root T) xs) <= K * (2 * tree_cost T) + 4 * sum D (served S).

Lemma children_split v Ts : Forall (splits_well 1) Ts ->
  let done := map (fun S => let (tours, xs) := split_tree 1 S in (tours, root S :: xs)) Ts in
  let S := flat_map fst done in let groups := map snd done in
  Forall fits S /\ Permutation (served S ++ concat groups) (flat_map nodes Ts) /\
  Forall small_group groups /\
  K * (cost S + sum (fun g => cycle v g) groups)
    <= K * (2 * tree_cost (Node v Ts)) + 4 * sum D (served S).
Proof.
  cbv zeta. induction 1 as [|T Ts HT _ (? & ? & ? & ?)]; [simpl; repeat split; auto; lia|].
  rewrite tree_cost_cons. cbn [map]. destruct (split_tree 1 T) as [S xs] eqn:E.
  apply HT in E as (? & ? & ? & ?). pose proof (cycle_below v (root T) xs) as Hcycle.
  apply (Z.mul_le_mono_nonneg_l _ _ K) in Hcycle; [|lia].
  destruct T as [u Ss]. cbn [map flat_map fst snd concat nodes root children] in *.
  repeat split; [now apply Forall_app | perm | now constructor | sums; lia].
Qed.

Lemma cycle_concat v groups : cycle v (concat groups) <= sum (fun g => cycle v g) groups.
Proof. induction groups; simpl; [now rewrite c_self | rewrite (way_join _ _ v); lia]. Qed.

Lemma split_tree_spec T : forall own, (own <= 1)%nat -> splits_well own T.
Proof.
  induction T as [v Ts IH] using tree_induction_all. intros own Hown S xs.
  destruct (children_split v Ts) as (Hfit & Hp & Hsmall & Hcost);
    [revert IH; apply Forall_impl; auto|].
  cbn [split_tree root children]. set (done := map _ Ts) in *. set (groups := map snd done) in *.
  destruct (if (_ <=? k)%nat then _ else _) as [cut stay] eqn:E. intros [= <- <-].
  assert (Forall half_full cut /\ (own + length stay <= k)%nat /\ regroups v groups (stay :: cut))
    as (Hcut & ? & Hp' & Hcycles).
  { destruct (Nat.leb_spec (own + length (concat groups)) k).
    - injection E as <- <-. pose proof (cycle_concat v groups). do 2 (split; [easy|]). regroup.
    - destruct (merge [] groups) as [heavy last] eqn:M.
      apply (merge_spec v) in M as (? & ? & ? & ?); [|easy|simpl; lia].
      apply (absorb_spec v) in E as (? & ? & ? & ?); auto. split; [easy|]. split; [lia | regroup]. }
  destruct (groups_pay v cut Hcut) as [[? Hserved] ?]. cbn [concat] in Hp'.
  repeat split; [now apply Forall_app | perm | easy |].
  apply (Z.mul_le_mono_nonneg_l _ _ K) in Hcycles; [|lia]. apply (sum_perm D) in Hserved. sums. lia.
Qed.

Lemma tree_splitting_bound F : hangs depots clients F ->
  feasible (tree_splitting F) /\
  K * cost (tree_splitting F) <= K * (2 * forest_cost depots F) + 4 * sum D clients.
Proof.
  intros HF. unfold tree_splitting. rewrite nonempty_cost. set (at_depot := fun r : node => _).
  assert (H : forall r, In r depots -> serves (at_depot r) (flat_map nodes (F r)) /\
    K * cost (at_depot r) <= K * (2 * tree_cost (Node r (F r))) + 4 * sum D (flat_map nodes (F r))).
  { intros r Hr. unfold at_depot. destruct (split_tree 0 _) as [S xs] eqn:E.
    apply split_tree_spec in E as (? & Hp & ? & ?); [|lia]. cbn [root children] in *.
    split; [split; [now constructor | perm]|]. apply (sum_perm D) in Hp.
    pose proof (sum_nonneg D xs D_nonneg). sums. unfold tour_cost at 1. cbn [fst snd]. lia. }
  split.
  - eapply nonempty_serves, serves_perm; [|exact HF]. apply serves_flat_map, H.
  - rewrite <- (sum_perm D _ _ HF). unfold cost, forest_cost.
    rewrite !sum_flat_map, <- !sum_scale, <- sum_plus. apply sum_le, H.
Qed.

Theorem tree_splitting_ratio : tree_splitting_statement.
Proof.
  intros F HF. destruct (tree_splitting_bound F (proj1 HF)). do 2 (split; [easy|]). intros S HS.
  pose proof (lemma_1 S HS). pose proof (forest_bound F S HF HS). pose proof k_positive. nia.
Qed.
End TreeSplitting.
