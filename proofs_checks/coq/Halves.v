(** * Step (c): V ≤ 3·c(S) − 2·lb *)

From Cvrp Require Export Prices.

Section Halves.
Context {inst : instance} {ok : valid inst}.

Notation ascending := (Sorted (fun u w => lower u w = true)).

Lemma ascending_snoc xs q :
  ascending xs -> (forall u, In u xs -> lower u q = true) -> ascending (xs ++ [q]).
Proof.
  induction 1 as [|x xs _ IH Hx]; simpl; intros H; constructor; auto.
  destruct Hx; constructor; auto.
Qed.

(** The edge out of a run costs at least the gain in D between the two records. *)
Lemma edge_gains_height d m xs q :
  (forall u, In u (m :: xs) -> D u <= d) -> walk m xs + D q - d <= way m xs q.
Proof.
  revert m. induction xs as [|x xs IH]; intros m H; simpl.
  - pose proof (D_triangle m q). specialize (H m (or_introl eq_refl)). lia.
  - specialize (IH x (fun u Hu => H u (or_intror Hu))). lia.
Qed.

(** Half a tour, from the depot r through xs to its highest client q. The last record before q is
    the highest client of xs, and step (b) pays for the run after it. *)
Lemma records_of_half r xs : forall q,
  In r depots -> NoDup xs -> incl xs clients -> (forall u, In u xs -> lower u q = true) ->
  exists records skipped, Permutation (records ++ skipped) xs /\ ascending records /\
    way r records q <= way r xs q /\ sum price skipped <= way r xs q - D q.
Proof.
  induction xs as [xs IH] using (induction_ltof1 _ (@length node)). unfold ltof in IH.
  intros q Hr Hnd Hin Hq. destruct (list_eq_dec Nat.eq_dec xs []) as [->|Hne].
  { exists [], []. pose proof (D_le q r Hr). simpl. repeat split; auto; lia. }
  destruct (highest xs Hnd Hne) as (l & m & run & -> & Hm).
  apply NoDup_remove_1, NoDup_parts in Hnd as (Hl & Hrun & _). apply incl_app_inv in Hin as [? ?].
  destruct (IH l) with (q := m) as (records & skipped & Hp & Hasc & ? & ?);
    auto with datatypes; [rewrite app_length; simpl; lia|].
  assert (sum price run <= walk m run) by (apply walk_pays_prices; auto with datatypes).
  assert (walk m run + D q - D m <= way m run q).
  { apply edge_gains_height. intros u [->|Hu]; [lia|].
    specialize (Hm u (in_or_app _ _ _ (or_intror Hu))). apply lower_iff in Hm. lia. }
  exists (records ++ [m]), (skipped ++ run). rewrite !way_app, sum_app.
  pose proof (way_direct m run q). repeat split; [perm | | simpl; lia | lia].
  apply ascending_snoc; [easy|]. intros u Hu. apply Hm, in_or_app. left.
  rewrite <- Hp. auto with datatypes.
Qed.

(** A tour T gives two paths with V ≤ 3·c(T) − 4·D(q), and its radial share is at most 2·D(q). *)
Lemma paths_of_tour t : fits t -> NoDup (snd t) -> incl (snd t) clients ->
  exists P U, Forall ascends P /\ Permutation (served P ++ U) (snd t) /\
    K * value P U + 4 * sum D (snd t) <= K * (3 * tour_cost t).
Proof.
  destruct t as [r xs]. intros Hfit Hnd Hin. pose proof (proj1 Hfit) as Hr.
  unfold tour_cost, value. cbn [fst snd] in *. destruct (list_eq_dec Nat.eq_dec xs []) as [->|Hne].
  { exists [], []. simpl. rewrite c_self. repeat split; auto; lia. }
  destruct (highest xs Hnd Hne) as (l & q & m & -> & Hq).
  assert (Hshare : 2 * sum D (l ++ q :: m) <= K * (2 * D q)).
  { apply (share_of_tour _ _ Hfit); [pose proof (D_nonneg q); lia|].
    intros u [->|H%Hq%lower_iff]%in_elt_inv; lia. }
  apply NoDup_remove_1, NoDup_parts in Hnd as (Hl & Hm & _).
  apply incl_app_inv in Hin as [? [_ ?]%incl_cons_inv].
  destruct (records_of_half r l q) as (P1 & U1 & Hp1 & ? & ? & ?); auto with datatypes.
  destruct (records_of_half r (rev m) q) as (P2 & U2 & Hp2 & ? & ? & ?);
    auto using NoDup_rev; try (intros u Hu%in_rev; auto with datatypes).
  rewrite <- Permutation_rev in Hp2. rewrite way_rev in *.
  exists [(r, P1 ++ [q]); (r, P2)], (U1 ++ U2). repeat split; [|perm|].
  - repeat constructor; auto. apply ascending_snoc; [easy|]. intros u Hu. apply Hq, in_or_app.
    left. rewrite <- Hp1. auto with datatypes.
  - pose proof (walk_le_way r P2 q). set (V := _ + 2 * sum price _).
    assert (V <= 3 * way r (l ++ q :: m) r - 4 * D q); [|nia].
    unfold V, path_cost. rewrite sum_app, way_app. cbn [sum fst snd]. rewrite walk_snoc. lia.
Qed.

Theorem value_bound P U S :
  least_assignment P U -> feasible S -> K * value P U + 4 * sum D clients <= K * (3 * cost S).
Proof.
  intros [_ Hleast] [Hfit Hall].
  enough (exists P' U', Forall ascends P' /\ Permutation (served P' ++ U') (served S) /\
            K * value P' U' + 4 * sum D (served S) <= K * (3 * cost S)) as (P' & U' & ? & Hp & H).
  { rewrite Hall in Hp. rewrite (sum_perm D _ _ Hall) in H.
    assert (value P U <= value P' U') by now apply Hleast. nia. }
  assert (Hnd : NoDup (served S)) by (rewrite Hall; apply (NoDup_parts _ _ distinct)).
  assert (Hin : incl (served S) clients) by (intros u; now rewrite Hall).
  clear Hall Hleast. induction Hfit as [|t S Ht _ IH].
  { exists [], []. unfold value. simpl. repeat split; auto; lia. }
  rewrite served_cons in *. apply NoDup_parts in Hnd as (? & ? & _).
  apply incl_app_inv in Hin as [].
  destruct IH as (P1 & U1 & ? & ? & ?), (paths_of_tour t) as (P2 & U2 & ? & ? & ?); auto.
  exists (P1 ++ P2), (U1 ++ U2). repeat split; [now apply Forall_app | perm |].
  unfold value in *. sums. lia.
Qed.
End Halves.
