(** * The total: two fifths of 6·c(S) − 3·lb and three fifths of 2·c(S) + 2·lb *)

From Cvrp Require Export Halves PathSplitting TreeSplitting.

Section Ratio.
Context {inst : instance} {ok : valid inst}.

Lemma walk_with_trees F r xs :
  walk r (flat_map (fun u => nodes (Node u (F u))) xs) <= walk r xs + 2 * forest_cost xs F.
Proof.
  revert r. induction xs as [|x xs IH]; intros; [easy|]. unfold forest_cost in *.
  cbn [flat_map nodes app walk sum] in *. rewrite <- Z.add_assoc.
  apply Z.add_le_mono_l. rewrite (walk_join x _ x).
  pose proof (IH x). pose proof (around_tree x (F x)). lia.
Qed.

(** Step 2 costs at most c(P) + 2·c(F). *)
Lemma walks_cost P F :
  sum path_cost (walks P F) <= sum path_cost P + 2 * forest_cost (depots ++ served P) F.
Proof.
  unfold walks, forest_cost, served. rewrite !sum_app, !sum_map, sum_flat_map.
  rewrite Z.mul_add_distr_l, (Z.add_comm (2 * _)), Z.add_assoc, <- !sum_scale, <- sum_plus.
  apply Z.add_le_mono; apply sum_le; intros x _; [apply walk_with_trees|].
  rewrite <- around_tree. apply walk_le_way.
Qed.

Lemma walks_serve P U F : assignment P U -> hangs (depots ++ served P) U F ->
  Permutation (served (walks P F)) clients /\ forall w, In w (walks P F) -> In (fst w) depots.
Proof.
  intros [HP Hall] HF. split.
  - unfold hangs in HF. rewrite <- Hall, <- HF. apply perm_of_sums. intros f. unfold walks, served.
    rewrite !flat_map_app, !sum_app, !sum_flat_map, !sum_map. cbn [snd].
    rewrite (Z.add_comm (sum _ depots)), Z.add_assoc, <- sum_plus. f_equal. apply sum_ext.
    intros p _. now rewrite sum_flat_map, <- sum_plus.
  - rewrite Forall_forall in HP.
    intros w [(p & <- & H)%in_map_iff|(r & <- & H)%in_map_iff]%in_app_or;
      [now apply HP in H as [] | easy].
Qed.

(** Step 3 costs at most 2·V + lb. *)
Lemma split_walks_bound P U F : assignment P U -> cheapest_forest (depots ++ served P) U F ->
  feasible (split_walks P F) /\
  K * cost (split_walks P F) <= K * (2 * value P U) + 2 * sum D clients.
Proof.
  intros HP HF. destruct (walks_serve P U F HP (proj1 HF)) as [Hall Hstart]. split.
  - eapply serves_perm; [|exact Hall]. apply serves_flat_map. intros w Hw.
    apply (path_splitting (fst w)). auto.
  - transitivity (K * (2 * sum path_cost (walks P F)) + 2 * sum D clients).
    + rewrite <- (sum_perm D _ _ Hall). unfold split_walks, cost, served.
      rewrite !sum_flat_map, <- !sum_scale, <- sum_plus. apply sum_le. intros w Hw.
      apply path_splitting. auto.
    + pose proof (walks_cost P F). pose proof (prices_pay_for_forest _ U F (proj2 HP) HF).
      unfold value. nia.
Qed.

Theorem ratio_3_6 : ratio_3_6_statement.
Proof.
  intros P U F F0 HP HF HF0. destruct (split_walks_bound P U F (proj1 HP) HF) as [? Hpaths].
  destruct (tree_splitting_bound F0 (proj1 HF0)) as [? Htrees].
  unfold ascending_paths. set (both := [_; _]). split.
  - now destruct (argmin_in cost [] both) as [<-|[<-|[]]].
  - intros S HS. pose proof (value_bound P U S HP HS). pose proof (forest_bound F0 S HF0 HS).
    pose proof (argmin_le cost [] both _ (or_introl eq_refl)).
    pose proof (argmin_le cost [] both _ (or_intror (or_introl eq_refl))).
    set (answer := cost (argmin _ _ _)) in *. pose proof k_positive.
    assert (K * answer <= K * (6 * cost S) - 6 * sum D clients) by nia.
    assert (K * answer <= K * (2 * cost S) + 4 * sum D clients) by nia. nia.
Qed.
End Ratio.
