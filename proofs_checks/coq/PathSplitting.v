(** * Path splitting: the dynamic programme is optimal, so it beats the best offset *)

From Cvrp Require Export Offsets.

Section PathSplitting.
Context {inst : instance} {ok : valid inst}.

Definition entry xs n := nth n (table xs n) [].

Lemma table_length xs n : length (table xs n) = S n.
Proof. induction n; cbn [table]; [easy|]. rewrite app_length, IHn. simpl. lia. Qed.

Lemma table_entry xs i n : (i <= n)%nat -> nth i (table xs n) [] = entry xs i.
Proof. induction 1; [easy|]. cbn [table]. rewrite app_nth1; [easy | rewrite table_length; lia]. Qed.

Lemma entry_step xs n : n <> O ->
  entry xs n = argmin cost [] (map (fun i => entry xs i ++ [best_tour (skipn i (firstn n xs))])
                                   (seq (n - k) (Nat.min n k))).
Proof.
  destruct n as [|n]; [easy|]. intros _. unfold entry at 1. cbn [table].
  rewrite app_nth2; rewrite table_length; [|lia]. rewrite Nat.sub_diag. cbn [nth].
  f_equal. apply map_ext_in. intros i ?%in_seq. rewrite table_entry; [easy | lia].
Qed.

Lemma entry_serves xs n : serves (entry xs n) (firstn n xs).
Proof.
  induction n as [n IH] using lt_wf_ind. destruct (Nat.eq_dec n 0) as [->|Hn]; [apply serves_nil|].
  rewrite entry_step by easy. set (all := map _ _). pose proof k_positive.
  assert (In (argmin cost [] all) all) as (i & <- & ?%in_seq)%in_map_iff.
  { apply argmin_in. unfold all. destruct (Nat.min n k) eqn:?; [lia | easy]. }
  rewrite <- (firstn_skipn i (firstn n xs)) at 2. apply serves_app.
  - rewrite firstn_firstn, Nat.min_l by lia. apply IH. lia.
  - split; [|unfold best_tour; perm]. repeat constructor; [apply argmin_in, some_depot|].
    simpl. rewrite skipn_length, firstn_length. lia.
Qed.

Lemma entry_optimal S : Forall fits S ->
  forall rest, cost (entry (served S ++ rest) (length (served S))) <= cost S.
Proof.
  induction S as [|[r ys] S IH] using rev_ind; [easy|].
  intros [HS [Hr Hk]%Forall_inv]%Forall_app rest. specialize (IH HS (ys ++ rest)).
  rewrite served_app, served_cons, app_nil_r. cbn [fst snd] in *. rewrite app_assoc in IH.
  unfold cost at 2. rewrite sum_app. cbn [sum]. fold (cost S). unfold tour_cost. cbn [fst snd].
  destruct (list_eq_dec Nat.eq_dec ys []) as [->|Hne].
  { rewrite app_nil_r in *. pose proof (way_nonneg r [] r). lia. }
  rewrite <- length_zero_iff_nil in Hne. rewrite entry_step by (rewrite app_length; lia).
  etransitivity; [apply argmin_le, in_map with (x := length (served S)), in_seq|].
  { rewrite app_length. lia. }
  rewrite firstn_app, firstn_all, Nat.sub_diag, app_nil_r, skipn_app, skipn_all, Nat.sub_diag.
  pose proof (argmin_le (fun r => cycle r ys) O depots r Hr).
  unfold cost in *. rewrite sum_app. cbn [sum app skipn]. unfold tour_cost at 2. simpl in *. lia.
Qed.

Lemma bare_path r xs :
  adds r (map (fun x => (false, [x])) xs) (K * (2 * walk r xs) + 2 * sum D xs).
Proof.
  revert r. induction xs as [|x xs IH]; intros; cbn [map walk sum]; eapply adds_weaken;
    [apply adds_nil | lia | apply adds_client, IH | lia].
Qed.

Theorem path_splitting : path_splitting_statement.
Proof.
  intros r xs Hr. split; [rewrite <- (firstn_all xs) at 2; apply entry_serves|].
  assert (Hshort : short_enough (map (fun x => (false, [x])) xs)).
  { apply Forall_map, Forall_forall. intros. apply k_positive. }
  destruct (best_offset_bound r _ _ Hr Hshort (bare_path r xs)) as (Hfit & E & <-).
  pose proof (entry_optimal _ Hfit []) as H. rewrite app_nil_r, E in H.
  replace (flat_map snd _) with xs in H by (clear; induction xs; simpl; congruence).
  apply Z.mul_le_mono_nonneg_l; [lia | exact H].
Qed.
End PathSplitting.
