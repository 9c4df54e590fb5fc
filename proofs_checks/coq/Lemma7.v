(** * Lemma 7 (§3.2): splitting a path with its trees

    Offsets.v has the mean over the offsets. Here is what each tree adds to it. *)

From Cvrp Require Export Offsets Lemma6.

Section Lemma7.
Context {inst : instance} {ok : valid inst}.

Notation order Ts := (flat_map postorder Ts).

(** ** The post-order *)

Lemma order_perm Ts : Permutation (order Ts) (flat_map nodes Ts).
Proof.
  enough (H : forall T, Permutation (order (children T)) (flat_map nodes (children T)))
    by apply (H (Node O Ts)).
  clear Ts. induction T as [|v [u Ss] Ts] using tree_induction; [easy|].
  cbn [children flat_map postorder nodes] in *. perm.
Qed.

Lemma way_up start u Ss v Ts :
  way start (order (Node u Ss :: Ts)) v <= way start (order Ss) u + c v u + cycle v (order Ts).
Proof.
  cbn [flat_map postorder]. rewrite (way_join _ _ v), way_app. cbn [way].
  rewrite (c_symmetric u v). lia.
Qed.

Lemma around_in_order T : cycle (root T) (order (children T)) <= 2 * tree_cost T.
Proof.
  induction T as [v|v [u Ss] Ts] using tree_induction; [simpl; now rewrite c_self|].
  rewrite tree_cost_cons. cbn [root children] in *. rewrite way_up.
  pose proof (way_start v u (order Ss) u). lia.
Qed.

(** From the trunk's leaf, the walk around the tree takes the trunk only once. *)
Lemma around_from_leaf T :
  exists leaf, way leaf (order (children T)) (root T) <= 2 * tree_cost T - trunk T.
Proof.
  induction T as [v|v [u Ss] Ts [leaf IH] _] using tree_induction.
  - exists v. simpl. now rewrite c_self.
  - exists leaf. pose proof (around_in_order (Node v Ts)). rewrite tree_cost_cons.
    change (trunk (Node v _)) with (c v u + trunk (Node u Ss)).
    cbn [root children] in *. rewrite way_up. lia.
Qed.

Lemma within_height T x : In x (postorder T) -> c (root T) x <= height T.
Proof.
  induction T as [v|v S Ts IHS IHT] using tree_induction;
    [intros [->|[]]; simpl; now rewrite c_self|].
  change (height _) with (Z.max (c v (root S) + height S) (height (Node v Ts))).
  cbn [postorder flat_map root] in *. rewrite <- app_assoc. pose proof (c_triangle v (root S) x).
  intros [?%IHS|?%IHT]%in_app_or; lia.
Qed.

(** ** Every tree has an order with its trunk first *)

Lemma height_cons v S Ts :
  height (Node v (S :: Ts)) = Z.max (c v (root S) + height S) (height (Node v Ts)).
Proof. reflexivity. Qed.

Lemma height_nonneg T : 0 <= height T.
Proof. induction T using tree_induction; [easy | rewrite height_cons; lia]. Qed.

Lemma dearest_to_front v S Ts : trunk S = height S -> trunk (Node v Ts) = height (Node v Ts) ->
  exists Ts', Permutation (S :: Ts) Ts' /\ trunk (Node v Ts') = height (Node v Ts').
Proof.
  intros HS HT. destruct (Z.le_gt_cases (height (Node v Ts)) (c v (root S) + height S)) as [|H].
  - exists (S :: Ts). split; [easy|]. rewrite height_cons. cbn [trunk]. lia.
  - destruct Ts as [|T Ts].
    + pose proof (c_nonneg v (root S)). pose proof (height_nonneg S). simpl in H. lia.
    + exists (T :: S :: Ts). split; [constructor|]. rewrite !height_cons in *.
      cbn [trunk] in *. lia.
Qed.

Lemma reordering T : exists T', reordered T T' /\ trunk T' = height T' /\
  tree_cost T' = tree_cost T /\
  Permutation (flat_map nodes (children T')) (flat_map nodes (children T)).
Proof.
  induction T as [v|v S Ts (S' & HS & HtS & HcS & HpS) (T' & HT & HtT & HcT & HpT)]
    using tree_induction.
  { exists (Node v []). split; [now apply (reorder v [] []) | easy]. }
  inversion HT as [? ? Ts1 Ts2 Heach Horder]; subst.
  assert (Hroot : root S' = root S) by now destruct HS.
  destruct (dearest_to_front v S' Ts2 HtS HtT) as (Ts' & Hp & ?). exists (Node v Ts').
  split; [|split; [|split]].
  - apply (reorder v _ (S' :: Ts1)); [now constructor | now rewrite Horder].
  - easy.
  - transitivity (tree_cost (Node v (S' :: Ts2))); [now apply sum_perm|].
    rewrite !tree_cost_cons. congruence.
  - cbn [children] in *. rewrite <- Hp. cbn [flat_map]. rewrite !nodes_below, Hroot. perm.
Qed.

Theorem trunk_first : trunk_first_statement.
Proof.
  intros U T H. destruct (reordering T) as (T' & ? & ? & Hcost & Hp). exists T'.
  split; [easy|]. split; [|easy]. apply (filter_perm (fun v => mem v U)) in Hp.
  unfold small, load, uncovered in *. now rewrite Hcost, (ℓ_perm _ _ Hp), (Permutation_length Hp).
Qed.

(** ** What a split node x in a tree costs

    In a short tree, its link and twice the way to the root. In a tall one, its link twice, and
    twice the way to the trunk. *)
Definition penalty (tall : bool) (T : tree) (x : node) : Z :=
  if tall then 2 * (tree_cost T - trunk T) + 4 * D x else 2 * trunk T + 2 * D x.

Lemma short_split v before x after t : c v x <= t ->
  cycle v before + cycle v (x :: after) <= cycle v (before ++ x :: after) + 2 * t.
Proof.
  pose proof (way_end v before x v). rewrite way_app. cbn [way].
  rewrite (c_symmetric x v) in *. lia.
Qed.

Lemma tall_split v leaf before x after :
  cycle x before + cycle v (x :: after) <= 2 * way leaf (before ++ x :: after) v.
Proof.
  pose proof (way_start x leaf before x). pose proof (way_direct leaf before x).
  pose proof (way_direct x after v). rewrite way_app. cbn [way].
  rewrite (c_symmetric x leaf), (c_symmetric x v) in *. lia.
Qed.

Lemma stretch_perm U T : Permutation (snd (stretch U T)) (uncovered U (children T)).
Proof. apply filter_perm, order_perm. Qed.

Definition tree_total U T : Z :=
  K * (2 * tree_cost T) + sum (penalty (is_tall U T) T) (uncovered U (children T)).

Lemma stretch_fits U T : small U T -> (length (snd (stretch U T)) <= k)%nat.
Proof. intros H%small_count. rewrite stretch_perm. unfold count in H. lia. Qed.

Lemma adds_tree U T later total : small U T -> trunk T = height T ->
  adds (root T) later total -> adds (root T) (stretch U T :: later) (tree_total U T + total).
Proof.
  intros Hfits%stretch_fits Htrunk. unfold tree_total.
  rewrite <- (sum_perm _ _ _ (stretch_perm U T)).
  assert (Hcycle : cycle (root T) (snd (stretch U T)) <= 2 * tree_cost T).
  { rewrite <- around_in_order. apply way_filter. }
  unfold stretch in *. cbn [snd] in *. apply adds_stretch; [easy | easy |].
  intros before x after E. unfold penalty. destruct (is_tall U T).
  - destruct (around_from_leaf T) as [leaf H]. rewrite <- (way_filter (fun v => mem v U)), E in H.
    pose proof (tall_split (root T) leaf before x after). lia.
  - assert (Hx : c (root T) x <= trunk T).
    { rewrite Htrunk. apply within_height. pose proof (in_elt x before after) as H.
      rewrite <- E in H.
      apply filter_In in H as [H _]. destruct T. apply in_or_app. now left. }
    rewrite E in Hcycle. pose proof (short_split _ before x after _ Hx). lia.
Qed.

(** ** A tree's term in the mean, with the corrected radial terms of erratum 6 *)

Open Scope Q_scope.

Definition term (tall : bool) (p cT t ℓT : Q) : Q :=
  if tall then 2 * cT + 2 * p * (cT - t) + 2 * ℓT else 2 * cT + 2 * p * t + ℓT.

Lemma tree_total_term U T : let xs := uncovered U (children T) in
  tree_total U T == K * term (is_tall U T) (load xs) (tree_cost T) (trunk T) (ℓ xs).
Proof.
  intros xs. unfold tree_total, penalty, term. fold xs. pose proof K_positive.
  destruct (is_tall U T); rewrite sum_plus, sum_const, sum_scale; unfold Z.sub, load, ℓ;
    repeat (rewrite inject_Z_plus || rewrite inject_Z_mult || rewrite inject_Z_opp);
    change (inject_Z 2) with 2; change (inject_Z 4) with 4; field; lra.
Qed.

Lemma lemma_8 p cT t ℓT : 0 <= p -> 0 <= ℓT -> (p == 0 -> ℓT == 0) ->
  term (negb (Qle_bool t (cT / 2 + ℓT / (4 * p)))) p cT t ℓT <= (2 + p) * cT + 1.5 * ℓT.
Proof.
  intros Hp Hℓ Hempty. unfold term. destruct (Qeq_dec p 0) as [E|Hne].
  { specialize (Hempty E). destruct negb; nra. }
  assert (E : p * (cT / 2 + ℓT / (4 * p)) == (1 # 2) * p * cT + (1 # 4) * ℓT) by now field.
  set (threshold := cT / 2 + _) in *. destruct (Qle_bool t threshold) eqn:H; cbn [negb].
  - apply Qle_bool_iff in H. nra.
  - assert (threshold < t) by (apply Qnot_le_lt; intros ?%Qle_bool_iff; congruence). nra.
Qed.

Lemma last_step p cT ℓT : 0 <= cT -> 0 <= ℓT -> p <= β -> (1 / 2 < p -> Δ * cT <= ℓT) ->
  (2 + p) * cT + 1.5 * ℓT <= 2.5 * cT + ℓT / β.
Proof.
  constants. intros ? ? ? H. destruct (Qlt_le_dec (1 * (1 # 2)) p) as [?%H|].
  - assert (p * cT <= 0.5902302 * cT) by nra. lra.
  - assert (p * cT <= 0.5 * cT) by nra. lra.
Qed.

Lemma tree_total_bound U T : small U T ->
  tree_total U T <= K * (2.5 * tree_cost T + ℓ (uncovered U (children T)) / β).
Proof.
  intros [? ?]. rewrite tree_total_term. apply Qmult_le_l; [apply K_positive|].
  pose proof (tree_cost_nonneg T) as Hc. to_Q Hc. set (xs := uncovered U (children T)) in *.
  eapply Qle_trans; [apply lemma_8 | apply last_step]; auto using ℓ_nonneg, load_nonneg.
  intros E. pose proof (K_times_load xs) as Hsize. rewrite E, Qmult_0_r in Hsize.
  destruct xs; [apply ℓ_nil | discriminate].
Qed.

(** ** The whole path *)

Lemma sequence_cons U F r x xs :
  sequence U F r (x :: xs) = stretch U (Node r (F r)) :: (false, [x]) :: sequence U F x xs.
Proof. reflexivity. Qed.

Lemma sequence_spec U F xs : forall r,
  (forall v, In v (r :: xs) -> let T := Node v (F v) in small U T /\ trunk T = height T) ->
  let hanging := uncovered U (flat_map F (r :: xs)) in
  short_enough (sequence U F r xs) /\
  Permutation (flat_map snd (sequence U F r xs)) (xs ++ hanging) /\
  exists total, adds r (sequence U F r xs) total /\
    total <= K * (2 * walk r xs + 2.5 * forest_cost (r :: xs) F + ℓ xs + ℓ hanging / β).
Proof.
  cbv zeta. induction xs as [|x xs IH]; intros r H;
    destruct (H r (or_introl eq_refl)) as [Hsmall Htrunk];
    pose proof (stretch_perm U (Node r (F r))); pose proof (tree_total_bound _ _ Hsmall);
    pose proof (stretch_fits _ _ Hsmall); cbn [children] in *.
  - split; [now repeat constructor|]. cbn [sequence flat_map]. rewrite !app_nil_r. split; [easy|].
    eexists. split; [exact (adds_tree U _ _ _ Hsmall Htrunk (adds_nil r))|].
    unfold forest_cost. cbn [sum walk]. rewrite !Z.add_0_r, ℓ_nil. change (inject_Z 0) with 0. lra.
  - destruct (IH x (fun v Hv => H v (or_intror Hv))) as (? & ? & total & Hadds & ?).
    rewrite sequence_cons. change (flat_map F (r :: x :: xs)) with (F r ++ flat_map F (x :: xs)).
    rewrite uncovered_app. split; [do 2 (constructor; [easy || apply k_positive|]); easy|].
    split; [cbn [flat_map snd] in *; perm|].
    eexists. split; [exact (adds_tree U _ _ _ Hsmall Htrunk (adds_client r _ _ _ Hadds))|].
    pose proof (K_times_ℓ [x]) as Hx. cbn [sum] in Hx. rewrite Z.add_0_r in Hx.
    rewrite (ℓ_app [x] xs), (ℓ_app (uncovered U (F r))). unfold forest_cost in *.
    rewrite (sum_cons _ r). cbn [walk root]. rewrite !inject_Z_plus, !inject_Z_mult.
    change (inject_Z 2) with 2. constants. lra.
Qed.

Theorem lemma_7 : lemma_7_statement.
Proof.
  intros U F r xs Hr H.
  destruct (sequence_spec U F xs r H) as (Hshort & Hp & total & Hadds & Htotal).
  destruct (best_offset_bound r _ _ Hr Hshort Hadds) as (Hfit & E & Hcost). unfold final_tours.
  split; [split; [easy | now rewrite E]|]. to_Q Hcost.
  apply (Qmult_le_l _ _ K K_positive), (Qle_trans _ _ _ Hcost Htotal).
Qed.
End Lemma7.
