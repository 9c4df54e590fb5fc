(** * The rounds of Algorithm 2: they end, and their tours are paid for (Corollary 1) *)

From Cvrp Require Export Shares.

Lemma pairs_perm {A} (xs : list A) x y :
  In (x, y) (pairs xs) -> exists rest, Permutation xs (x :: y :: rest).
Proof.
  induction xs as [|z xs IH]; [easy|]. cbn [pairs]. rewrite !in_app_iff, !in_map_iff.
  intros [H|[H|[r H]%IH]]; try destruct H as (? & [= -> ->] & (l & r & ->)%in_split).
  - exists (l ++ r). now rewrite <- Permutation_middle.
  - exists (l ++ r). rewrite <- Permutation_middle. constructor.
  - exists (r ++ [z]). rewrite H. apply (Permutation_cons_append (x :: y :: r)).
Qed.

Lemma concat_perm {A} (xs ys : list (list A)) :
  Permutation xs ys -> Permutation (concat xs) (concat ys).
Proof.
  intros H%(Permutation_flat_map (fun x => x)). now rewrite !flat_map_concat_map, !map_id in H.
Qed.

Lemma filter_all {A} (p : A -> bool) xs : (forall x, In x xs -> p x = true) -> filter p xs = xs.
Proof. induction xs; simpl; intros H; [easy|]. rewrite H, IHxs; auto. Qed.

Lemma filter_none {A} (p : A -> bool) xs : (forall x, In x xs -> p x = false) -> filter p xs = [].
Proof. induction xs; simpl; intros H; [easy|]. rewrite H, IHxs; auto. Qed.

Lemma NoDup_join {A} (xs ys : list A) :
  NoDup xs -> NoDup ys -> (forall x, In x xs -> ~ In x ys) -> NoDup (xs ++ ys).
Proof.
  induction 1 as [|x xs ? _ IH]; simpl; intros ? Hapart; [easy|].
  constructor; [intros [|]%in_app_or; firstorder | auto].
Qed.

Section Rounds.
Context {inst : instance} {ok : valid inst}.

Notation below T := (flat_map nodes (children T)).

Lemma nodes_below T : nodes T = root T :: below T.
Proof. now destruct T. Qed.

Lemma uncovered_app U G G' : uncovered U (G ++ G') = uncovered U G ++ uncovered U G'.
Proof. unfold uncovered. now rewrite flat_map_app, filter_app. Qed.

Lemma uncovered_perm U G G' : Permutation G G' -> Permutation (uncovered U G) (uncovered U G').
Proof. intros H. apply filter_perm. now rewrite H. Qed.

(** ** The set A *)

Lemma drop_nearest_form xs : xs <> [] -> exists l x r,
  xs = l ++ x :: r /\ drop_nearest xs = l ++ r /\ forall y, In y xs -> D x <= D y.
Proof.
  induction xs as [|x xs IH]; [easy|]. intros _. simpl. destruct (forallb _ xs) eqn:E.
  - exists [], x, xs. rewrite forallb_forall in E. repeat split. intros y [->|?%E%Z.ltb_lt]; lia.
  - destruct IH as (l & z & r & Hxs & -> & H); [now intros ->|].
    exists (x :: l), z, r. repeat split; [now rewrite Hxs|]. intros y [<-|]; [|auto].
    destruct (Z.le_gt_cases (D z) (D x)); [easy|]. apply not_true_iff_false in E. destruct E.
    apply forallb_forall. intros y ?%H. apply Z.ltb_lt. lia.
Qed.

(** A is a shortcut of xs with n clients, and none that it leaves out is farther. *)
Lemma farthest_spec n xs : (n <= length xs)%nat -> exists rest,
  Permutation (farthest n xs ++ rest) xs /\ length (farthest n xs) = n /\
  (forall v, cycle v (farthest n xs) <= cycle v xs) /\
  forall a b, In a (farthest n xs) -> In b rest -> D b <= D a.
Proof.
  intros Hn. unfold farthest. remember (length xs - n)%nat as m eqn:Hm. revert n Hn Hm.
  induction m as [|m IH]; intros n Hn Hm; simpl.
  { exists []. rewrite app_nil_r. repeat split; easy || lia. }
  destruct (IH (S n)) as (rest & Hp & Hlen & Hcycle & Hfar); [lia | lia |].
  destruct (drop_nearest_form (Nat.iter m drop_nearest xs)) as (l & x & r & E & -> & Hx).
  { intros E. now rewrite E in Hlen. }
  rewrite E in *. exists (x :: rest). rewrite app_length in *. repeat split.
  - perm.
  - simpl in Hlen. lia.
  - intros v. rewrite <- Hcycle. apply way_skip.
  - intros a b Ha Hb. assert (In a (l ++ x :: r)) by (rewrite in_app_iff in *; simpl; tauto).
    destruct Hb as [<-|]; auto.
Qed.

(** ** Removing a group removes just its nodes and its edges *)

Lemma subtree_root S T : In S (subtrees T) -> In (root S) (nodes T).
Proof.
  induction T as [v Ts IH] using tree_induction_all. rewrite Forall_forall in IH.
  intros [<-|(T & ? & ?)%in_flat_map]; [now left | right]. apply in_flat_map. eauto.
Qed.

Lemma prune_elsewhere u G Ts :
  (forall T, In T Ts -> ~ In u (nodes T) -> prune u G T = T) ->
  ~ In u (flat_map nodes Ts) -> map (prune u G) Ts = Ts.
Proof.
  intros H Hu. rewrite <- (map_id Ts) at 2. apply map_ext_in. intros T HT.
  apply H; [easy|]. intros ?. apply Hu, in_flat_map. eauto.
Qed.

Lemma prune_absent u G T : ~ In u (nodes T) -> prune u G T = T.
Proof.
  induction T as [v Ts IH] using tree_induction_all. rewrite Forall_forall in IH. simpl. intros H.
  destruct (Nat.eqb_spec v u); [tauto|]. rewrite prune_elsewhere; auto.
Qed.

Lemma prune_root u G T : root (prune u G T) = root T.
Proof. now destruct T. Qed.

Lemma prune_at_hub G rest Ts : NoDup (flat_map nodes Ts) -> Permutation Ts (G ++ rest) ->
  Permutation (filter (fun S => negb (mem (root S) (map root G))) Ts) rest.
Proof.
  intros Hnd Hp. rewrite Hp, flat_map_app in Hnd. apply NoDup_parts in Hnd as (_ & _ & Hapart).
  assert (Hroot : forall S Ss, In S Ss -> In (root S) (flat_map nodes Ss)).
  { intros S Ss ?. apply in_flat_map. exists S. rewrite nodes_below. simpl. auto. }
  rewrite (filter_perm _ _ _ Hp), filter_app, filter_none, filter_all; [easy | |]; intros S HS.
  - apply negb_true_iff, mem_false. intros (S' & E & HS')%in_map_iff.
    apply (Hapart (root S)); [rewrite <- E|]; auto.
  - now apply negb_false_iff, mem_iff, in_map.
Qed.

Lemma prune_spec hub G rest T :
  Permutation (children hub) (G ++ rest) -> NoDup (nodes T) -> In hub (subtrees T) ->
  Permutation (below T) (flat_map nodes G ++ below (prune (root hub) G T)) /\
  tree_cost T = tree_cost (Node (root hub) G) + tree_cost (prune (root hub) G T).
Proof.
  intros Hp. induction T as [v Ts IH] using tree_induction_all. rewrite Forall_forall in IH.
  intros [Hv Hnd]%NoDup_cons_iff [<-|(T & HT & Hhub)%in_flat_map]; cbn [prune root children] in *.
  - rewrite Nat.eqb_refl. pose proof (prune_at_hub G rest Ts Hnd Hp) as H. split.
    + now rewrite H, <- flat_map_app, Hp.
    + rewrite <- tree_cost_app. apply sum_perm. now rewrite H.
  - pose proof (subtree_root _ _ Hhub) as Hu.
    destruct (Nat.eqb_spec v (root hub)) as [->|_]; [destruct Hv; apply in_flat_map; eauto|].
    specialize (IH T HT). apply in_split in HT as (l & r & ->).
    rewrite flat_map_app in Hnd. apply NoDup_parts in Hnd as (_ & Hnd & Hl).
    cbn [flat_map] in *. apply NoDup_parts in Hnd as (Hnd & _ & Hr).
    destruct (IH Hnd Hhub) as [Hn Hc].
    rewrite map_app, map_cons, !prune_elsewhere; auto using prune_absent.
    + rewrite !tree_cost_app, !tree_cost_cons, !flat_map_app. cbn [flat_map].
      rewrite !nodes_below, prune_root. split; [perm | lia].
    + intros H%Hl. auto with datatypes.
Qed.

(** ** One round *)

Lemma candidate_form U T hub groups G t :
  allowed U T hub groups -> In (G, t) (candidates U groups) -> exists A rest others,
  Permutation (children hub) (G ++ rest) /\ Permutation (A ++ others) (uncovered U rest) /\
  t = linked (uncovered U G ++ A) /\ (0 < length (uncovered U G ++ A) <= k)%nat.
Proof.
  intros (_ & _ & Hp & Hsmall & Hapart) [H|H]%in_app_or; apply in_map_iff in H.
  - destruct H as (? & [= -> <-] & [HG ?%Nat.ltb_lt]%filter_In). specialize (Hsmall G HG).
    apply in_split in HG as (l & r & ->).
    exists [], (concat (l ++ r)), (uncovered U (concat (l ++ r))).
    rewrite app_nil_r. repeat split; try easy.
    now rewrite <- Hp, <- (concat_perm _ _ (Permutation_middle l r G)).
  - destruct H as ([? G'] & [= -> <-] & H). specialize (Hapart _ _ H).
    apply pairs_perm in H as [r H].
    assert (count U G <= k)%nat by (apply Hsmall; rewrite H; now left). unfold count in *.
    destruct (farthest_spec (k - length (uncovered U G)) (uncovered U G')) as (B & ? & ? & _);
      [lia|].
    eexists _, (G' ++ concat r), (B ++ uncovered U (concat r)).
    split; [now rewrite <- Hp, (concat_perm _ _ H)|]. split; [|split; [reflexivity|]].
    + rewrite uncovered_app. perm.
    + pose proof k_positive. rewrite app_length. lia.
Qed.

Lemma round_spec U T hub groups t U' T' :
  NoDup (nodes T) -> allowed U T hub groups -> round U T hub groups = Some (t, U', T') ->
  NoDup (nodes T') /\ root T' = root T /\ fits t /\ (0 < length (snd t))%nat /\
  Permutation (snd t ++ uncovered U' (children T')) (uncovered U (children T)) /\
  (tour_cost t <= 2.5 * (tree_cost T - tree_cost T') + ℓ (snd t) / β)%Q.
Proof.
  intros Hnd Hok. unfold round. destruct (find _ _) as [[G t']|] eqn:E; [|easy].
  intros [= -> <- <-]. apply find_some in E as [Hin Hpays%Qle_bool_iff].
  destruct (candidate_form _ _ _ _ _ _ Hok Hin) as (A & rest & others & Hp & HA & Et & Hlen).
  destruct (linked_serves (uncovered U G ++ A)) as [Hfit%Forall_inv Ht];
    [intros E; rewrite E in Hlen; simpl in Hlen; lia | easy |].
  rewrite <- Et in *. rewrite served_cons, app_nil_r in Ht. clear Et.
  destruct (prune_spec hub G rest T Hp Hnd (proj1 Hok)) as [Hnodes Hcost].
  destruct (prune_spec hub (G ++ rest) [] T) as [Hhub _];
    [now rewrite app_nil_r | easy | apply Hok |].
  set (T' := prune (root hub) G T) in *.
  assert (Hnd' : NoDup (nodes T')).
  { apply (NoDup_parts (flat_map nodes G)). revert Hnd. apply Permutation_NoDup.
    rewrite !nodes_below. unfold T' at 1. rewrite prune_root. perm. }
  split; [easy|]. split; [apply prune_root|]. split; [easy|]. split; [rewrite Ht; easy|]. split.
  2: { rewrite Hcost, inject_Z_plus. constants. lra. }
  rewrite nodes_below in Hnd, Hnd'. apply NoDup_cons_iff in Hnd as [_ Hnd], Hnd' as [_ Hnd'].
  assert (exists ys, Permutation (uncovered U (children T)) (snd t ++ ys)) as [ys Hys].
  { apply (filter_perm (fun v => mem v U)) in Hhub. rewrite flat_map_app, !filter_app in Hhub.
    exists (others ++ uncovered U (children (prune (root hub) (G ++ rest) T))).
    unfold uncovered in *. perm. }
  assert (Hall : NoDup (uncovered U (children T))) by now apply NoDup_filter.
  assert (Hleft : forall v,
    In v (uncovered (filter (fun v => negb (mem v (snd t))) U) (children T'))
    <-> In v (below T') /\ In v U /\ ~ In v (snd t)).
  { intros. unfold uncovered. now rewrite filter_In, mem_iff, filter_In, negb_true_iff, mem_false. }
  apply NoDup_Permutation; [|easy|].
  - rewrite Hys in Hall.
    apply NoDup_join; [apply (NoDup_parts _ _ Hall) | now apply NoDup_filter |].
    intros v. rewrite Hleft. tauto.
  - intros v.
    assert (H1 : In v (snd t) -> In v (uncovered U (children T))) by (rewrite Hys;
      auto with datatypes).
    assert (H2 : In v (uncovered U G) -> In v (snd t)) by (rewrite Ht; auto with datatypes).
    rewrite in_app_iff, Hleft. revert H1 H2. unfold uncovered.
    rewrite !filter_In, mem_iff, Hnodes, in_app_iff. destruct (in_dec Nat.eq_dec v (snd t)); tauto.
Qed.

(** ** Corollary 1 *)

Theorem corollary_1 : corollary_1_statement.
Proof.
  intros U T S U' T' Hnd H. cbv zeta.
  induction H as [|U T hub groups t U1 T1 S U' T' Hok Hround _ IH].
  { repeat split; try easy. change (inject_Z (cost [])) with 0%Q. constants. lra. }
  destruct (round_spec _ _ _ _ _ _ _ Hnd Hok Hround) as (Hnd1 & ? & ? & _ & Hp & ?).
  destruct (IH Hnd1) as (? & ? & ? & ?). split; [now constructor|]. split; [perm|].
  split; [congruence|].
  rewrite <- (ℓ_perm _ _ Hp), ℓ_app. unfold cost in *.
  rewrite sum_cons, inject_Z_plus. constants. lra.
Qed.

(** ** The loop ends *)

Lemma hub_exists U T : exists hub, In hub (subtrees T) /\ ((k < count U [hub])%nat \/ hub = T) /\
  forall S, In S (children hub) -> (count U [S] <= k)%nat.
Proof.
  induction T as [v Ts IH] using tree_induction_all. rewrite Forall_forall in IH.
  destruct (find (fun S => k <? count U [S])%nat Ts) as [S|] eqn:E.
  - apply find_some in E as [HS ?%Nat.ltb_lt]. destruct (IH S HS) as (hub & ? & Hfull & ?).
    exists hub. split; [right; apply in_flat_map; eauto|].
    split; [left; now destruct Hfull as [| ->] | easy].
  - exists (Node v Ts). split; [now left|]. split; [now right|]. intros S HS.
    apply Nat.ltb_ge, (find_none _ _ E S HS).
Qed.

(** The text's grouping scheme: merge two groups for as long as some two fit together. *)
Lemma grouping_exists U start : (forall G, In G start -> count U G <= k)%nat -> exists groups,
  Permutation (concat groups) (concat start) /\ (forall G, In G groups -> count U G <= k)%nat /\
  (forall G G', In (G, G') (pairs groups) -> k < count U G + count U G')%nat.
Proof.
  induction start as [start IH] using (induction_ltof1 _ (@length (list tree))). unfold ltof in IH.
  intros H. destruct (find (fun p => count U (fst p) + count U (snd p) <=? k)%nat (pairs start))
    as [[G G']|] eqn:E.
  - apply find_some in E as [[rest Hp]%pairs_perm Hfit%Nat.leb_le].
    destruct (IH ((G ++ G') :: rest)) as (groups & Hp' & ?).
    + rewrite Hp. simpl. lia.
    + intros X [<-|HX]; [unfold count; now rewrite uncovered_app, app_length|].
      apply H. rewrite Hp. simpl. auto.
    + exists groups. split; [|easy]. rewrite Hp', (concat_perm _ _ Hp). simpl.
      now rewrite app_assoc.
  - exists start. do 2 (split; [easy|]). intros G G' Hin. apply Nat.leb_gt, (find_none _ _ E _ Hin).
Qed.

Lemma choice_exists U T : exists hub groups, allowed U T hub groups.
Proof.
  destruct (hub_exists U T) as (hub & ? & ? & Hchildren).
  destruct (grouping_exists U (map (fun S => [S]) (children hub))) as (groups & Hp & ? & ?).
  { intros G (S & <- & ?)%in_map_iff. auto. }
  exists hub, groups. repeat split; auto. rewrite Hp. clear. induction (children hub); simpl; auto.
Qed.

Lemma round_covers U T hub groups t U' T' :
  NoDup (nodes T) -> allowed U T hub groups -> round U T hub groups = Some (t, U', T') ->
  NoDup (nodes T') /\ (count U' (children T') < count U (children T))%nat.
Proof.
  intros Hnd Hok H. destruct (round_spec _ _ _ _ _ _ _ Hnd Hok H) as (? & _ & _ & ? & Hp & _).
  split; [easy|]. unfold count. rewrite <- Hp, app_length. lia.
Qed.

Theorem pruning_ends : pruning_ends_statement.
Proof.
  intros U T Hnd. split.
  - intros S U' T' H. split; [|apply choice_exists].
    induction H as [|U T hub groups t U1 T1 S U' T' Hok Hround _ IH]; simpl; [lia|].
    destruct (round_covers _ _ _ _ _ _ _ Hnd Hok Hround) as [?%IH ?]. lia.
  - remember (count U (children T)) as n eqn:En. revert U T Hnd En.
    induction n as [n IH] using lt_wf_ind. intros U T Hnd ->.
    destruct (choice_exists U T) as (hub & groups & Hok).
    destruct (round U T hub groups) as [[[t U1] T1]|] eqn:E.
    + destruct (round_covers _ _ _ _ _ _ _ Hnd Hok E) as [Hnd1 Hless].
      destruct (IH _ Hless U1 T1 Hnd1 eq_refl) as (S & U' & T' & ? & ?).
      exists (t :: S), U', T'. eauto using next_round.
    + exists [], U, T. split; [constructor | now exists hub, groups].
Qed.
End Rounds.
