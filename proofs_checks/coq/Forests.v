(** * Step (a), c(F) ≤ p(U); and a cheapest forest costs at most any solution *)

From Cvrp Require Export Prices.

Section Forests.
Context {inst : instance} {ok : valid inst}.

Lemma bare_forest R : hangs R [] (fun _ => []) /\ forest_cost R (fun _ => []) = 0.
Proof. unfold hangs, forest_cost. now induction R. Qed.

Lemma graft R U F r Ts : NoDup R -> In r R -> hangs R U F -> exists F',
  hangs R (flat_map nodes Ts ++ U) F' /\ forest_cost R F' = tree_cost (Node r Ts) + forest_cost R F.
Proof.
  intros Hnd (l & m & ->)%in_split H. apply NoDup_remove_2 in Hnd. rewrite in_app_iff in Hnd.
  set (F' := fun v => if Nat.eq_dec v r then Ts ++ F v else F v). exists F'.
  assert (E : forall g : node -> list tree -> Z,
    sum (fun v => g v (F' v)) (l ++ r :: m)
    = g r (Ts ++ F r) - g r (F r) + sum (fun v => g v (F v)) (l ++ r :: m)).
  { intros g. rewrite !sum_app, !sum_cons, !(sum_ext (fun v => g v (F' v)) (fun v => g v (F v)));
      unfold F'; intros; destruct Nat.eq_dec; subst; try tauto; lia. }
  split.
  - apply perm_of_sums. intros f.
    rewrite sum_app, <- (sum_perm f _ _ H), !(sum_flat_map _ _ (l ++ _)).
    rewrite (E (fun _ Ss => sum f (flat_map nodes Ss))), flat_map_app, sum_app. lia.
  - unfold forest_cost. rewrite (E (fun v Ss => tree_cost (Node v Ss))), tree_cost_app. lia.
Qed.

(** ** The tours of a solution, each less its last edge, are a forest *)

Lemma path_as_tree r xs : exists Ts, flat_map nodes Ts = xs /\ tree_cost (Node r Ts) = walk r xs.
Proof.
  revert r. induction xs as [|x xs IH]; intros; [now exists []|].
  destruct (IH x) as (Ts & <- & E). exists [Node x Ts]. rewrite tree_cost_cons, E. simpl.
  rewrite app_nil_r. split; [easy | lia].
Qed.

Theorem forest_bound F S :
  cheapest_forest depots clients F -> feasible S -> forest_cost depots F <= cost S.
Proof.
  intros [_ Hleast] [Hfit Hall].
  enough (exists F', hangs depots (served S) F' /\ forest_cost depots F' <= cost S)
    as (F' & H & <-).
  { apply Hleast. unfold hangs in *. now rewrite H. }
  clear Hall. induction Hfit as [|[r xs] S [Hr _] _ (F' & H & ?)].
  - exists (fun _ => []). now destruct (bare_forest depots) as [? ->].
  - destruct (path_as_tree r xs) as (Ts & E & ?).
    destruct (graft _ _ _ r Ts (proj1 (NoDup_parts _ _ distinct)) Hr H) as (F'' & H' & ?).
    exists F''. rewrite E in H'. split; [easy|]. pose proof (walk_le_way r xs r).
    unfold cost in *. rewrite sum_cons. unfold tour_cost at 1. cbn [fst snd]. lia.
Qed.

(** ** Edges that connect U to the roots contain a forest

    A colouring [respects] the edges if no edge has two colours. Two nodes are connected just if
    all such colourings agree on them. *)

Definition edge_cost (e : node * node) := c (fst e) (snd e).
Definition respects (X : node -> bool) (E : list (node * node)) :=
  Forall (fun e => X (fst e) = X (snd e)) E.
Definition within (V : list node) (E : list (node * node)) :=
  Forall (fun e => In (fst e) V /\ In (snd e) V) E.
Definition connects E (R U : list node) :=
  forall X, respects X E -> (forall r, In r R -> X r = true) -> forall u, In u U -> X u = true.

Lemma crossing X E : respects X E \/ exists e E' x y,
  Permutation E (e :: E') /\ (e = (x, y) \/ e = (y, x)) /\ X x = true /\ X y = false.
Proof.
  induction E as [|[a b] E [IH|(e & E' & x & y & H & ?)]]; [left; constructor | |].
  - destruct (X a) eqn:Ha, (X b) eqn:Hb; try (left; constructor; simpl; [congruence | easy]); right.
    + exists (a, b), E, a, b. auto.
    + exists (a, b), E, b, a. auto.
  - right. exists e, ((a, b) :: E'), x, y. split; [rewrite H; constructor | easy].
Qed.

(** As in Prim's algorithm, some edge leaves the roots, and its far end becomes a root. *)
Lemma forest_of_edges V U : forall R E,
  NoDup V -> Permutation (R ++ U) V -> within V E -> connects E R U ->
  exists F, hangs R U F /\ forest_cost R F <= sum edge_cost E.
Proof.
  induction U as [U IH] using (induction_ltof1 _ (@length node)). unfold ltof in IH.
  intros R E HV Hp Hw Hc.
  destruct (NoDup_parts R U) as (HR & _ & Hapart); [now rewrite Hp|].
  set (X := fun v => if in_dec Nat.eq_dec v R then true else false).
  assert (HX : forall v, X v = true <-> In v R) by (intros; unfold X; now destruct in_dec).
  destruct (crossing X E) as [H|(e & E' & r & u & HE & He & Hr%HX & Hu)].
  - destruct U as [|u U].
    + exists (fun _ => []). destruct (bare_forest R) as [? ->]. split; [easy|].
      apply sum_nonneg. intros. apply c_nonneg.
    + destruct (Hapart u); [|now left]. apply HX, (Hc X H); [apply HX | now left].
  - apply (Permutation_Forall HE), Forall_cons_iff in Hw as [Hends Hw].
    assert (In u (R ++ U)) as [Hin%HX|(l & m & ->)%in_split]%in_app_or; [|congruence|].
    { rewrite Hp. destruct He; subst e; apply Hends. }
    destruct (IH (l ++ m)) with (R := u :: R) (E := E') as (F & HF & Hcost); auto.
    + rewrite !app_length. simpl. lia.
    + perm.
    + intros Y HY Hroots v Hv. apply (Hc Y); [|auto with datatypes|].
      * apply (Permutation_Forall (Permutation_sym HE)). constructor; [|easy].
        destruct He; subst e; simpl; rewrite !Hroots; simpl; auto.
      * rewrite in_app_iff in *. simpl. tauto.
    + destruct (graft R _ F r [Node u (F u)] HR Hr (Permutation_refl _)) as (F' & HF' & Hcost').
      exists F'. split; [unfold hangs in *; cbn [flat_map nodes] in *; perm|].
      assert (edge_cost e = c r u) by (destruct He; subst e; [easy | apply c_symmetric]).
      rewrite (sum_perm _ _ _ HE), Hcost', tree_cost_cons. unfold forest_cost in *.
      rewrite !sum_cons in *. change (tree_cost (Node r [])) with 0. cbn [root]. lia.
Qed.

(** ** The prices buy such edges

    Take the clients of U from the lowest up. The newest, q, is still a root, and so is everything
    above it. So the way that sets its price leaves its component, by an edge of at most p(q). *)

Lemma way_leaves (X : node -> bool) u xs w : X u = true -> X w = false -> exists x y,
  In x (u :: xs) /\ In y (xs ++ [w]) /\ X x = true /\ X y = false /\ c x y <= dearest_edge u xs w.
Proof.
  revert u. induction xs as [|v xs IH]; intros u Hu Hw; simpl.
  - exists u, w. intuition lia.
  - destruct (X v) eqn:Hv; [destruct (IH v Hv Hw) as (x & y & ?); exists x, y | exists u, v];
      simpl in *; intuition lia.
Qed.

Lemma prices_buy_edges U : NoDup U -> incl U clients -> exists E (top : node -> node),
  within (depots ++ clients) E /\ sum edge_cost E <= sum price U /\
  (forall v, ~ In v U -> top v = v) /\
  (forall v, In v (depots ++ clients) -> In (top v) (depots ++ clients) /\ ~ In (top v) U) /\
  (forall X v, respects X E -> X v = X (top v)).
Proof.
  induction U as [U IH] using (induction_ltof1 _ (@length node)). unfold ltof in IH.
  intros Hnd Hin. destruct (list_eq_dec Nat.eq_dec U []) as [->|Hne].
  { exists [], (fun v => v). repeat split; easy || constructor. }
  destruct (highest U Hnd Hne) as (l & q & r & -> & Hq). apply NoDup_remove in Hnd as [Hnd Hnew].
  assert (HU : forall v, In v (l ++ q :: r) <-> q = v \/ In v (l ++ r))
    by (intros; rewrite !in_app_iff; simpl; tauto).
  destruct (IH (l ++ r)) as (E & top & Hw & Hcost & Hfix & Htop & Hsame);
    [rewrite !app_length; simpl; lia | easy | intros v ?; apply Hin, HU; auto |].
  destruct (price_attained q) as (xs & w & Hxs & Habove & Hprice).
  assert (In w (depots ++ clients) /\ ~ In w (l ++ q :: r)) as [HwV HwU].
  { apply in_app_or in Habove as [H|[H Hl]%filter_In]; (split; [auto with datatypes|]).
    - intros H'%Hin. now apply (NoDup_parts _ _ distinct) in H'.
    - intros [<-|H'%Hq]%HU; rewrite lower_iff in *; lia. }
  rewrite HU in HwU.
  destruct (way_leaves (fun v => top v =? q)%nat q xs w)
    as (x & y & Hx & Hy & Hxq%Nat.eqb_eq & Hyq%Nat.eqb_neq & Hxy);
    [apply Nat.eqb_eq; auto | apply Nat.eqb_neq; rewrite Hfix; intuition |].
  assert (HxV : In x (depots ++ clients)) by (destruct Hx as [<-|]; auto using in_or_app, in_elt).
  assert (HyV : In y (depots ++ clients))
    by (apply in_app_or in Hy as [|[<-|[]]]; auto using in_or_app).
  exists ((x, y) :: E), (fun v => if Nat.eq_dec (top v) q then top y else top v).
  split; [now constructor|]. split; [sums; unfold edge_cost at 1; simpl; lia|]. split; [|split].
  - intros v. rewrite HU. intros Hv. rewrite (Hfix v) by tauto.
    destruct Nat.eq_dec; intuition congruence.
  - intros v Hv%Htop. apply Htop in HyV. rewrite HU. destruct Nat.eq_dec; intuition congruence.
  - intros X v [He HE]%Forall_cons_iff. simpl in He.
    pose proof (Hsame X v HE). pose proof (Hsame X x HE). pose proof (Hsame X y HE).
    destruct Nat.eq_dec; congruence.
Qed.

Theorem prices_pay_for_forest kept U F :
  Permutation (kept ++ U) clients -> cheapest_forest (depots ++ kept) U F ->
  forest_cost (depots ++ kept) F <= sum price U.
Proof.
  intros Hp [_ Hleast].
  assert (HV : Permutation ((depots ++ kept) ++ U) (depots ++ clients)) by perm.
  destruct (prices_buy_edges U) as (E & top & Hw & <- & _ & Htop & Hsame).
  { apply (NoDup_parts (depots ++ kept)). rewrite HV. apply distinct. }
  { intros u Hu. rewrite <- Hp. auto with datatypes. }
  destruct (forest_of_edges _ U _ E distinct HV Hw) as (F' & H & <-); [|auto].
  intros X HX Hroots u Hu. rewrite (Hsame X u HX). apply Hroots.
  destruct (Htop u) as [H ?]; [rewrite <- HV; auto with datatypes|].
  rewrite <- HV in H. now apply in_app_or in H as [|].
Qed.
End Forests.
