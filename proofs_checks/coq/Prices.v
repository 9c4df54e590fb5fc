(** * Prices, and step (b): a walk from a client through lower ones pays their prices *)

From Cvrp Require Export Walks.

Section Prices.
Context {inst : instance} {ok : valid inst}.

(** ** The order of the clients *)

Lemma lower_iff u w : lower u w = true <-> D u < D w \/ D u = D w /\ (u < w)%nat.
Proof. unfold lower. now rewrite orb_true_iff, andb_true_iff, Z.ltb_lt, Z.eqb_eq, Nat.ltb_lt. Qed.

Lemma extreme (R : node -> node -> Prop) xs :
  (forall u v w, R u v -> R v w -> R u w) -> (forall u v, u <> v -> R u v \/ R v u) ->
  NoDup xs -> xs <> [] -> exists l q r, xs = l ++ q :: r /\ forall u, In u (l ++ r) -> R u q.
Proof.
  intros Htrans Htotal. induction 1 as [|x xs Hx _ IH]; [easy|]. intros _.
  destruct xs as [|y ys]; [now exists [], x, []|]. destruct IH as (l & q & r & E & H); [easy|].
  rewrite E in *. destruct (Htotal x q) as [Hq|Hq]; [intros ->; apply Hx, in_elt | |].
  - exists (x :: l), q, r. split; [easy|]. intros u [<-|Hu]; auto.
  - exists [], x, (l ++ q :: r). split; [easy|]. intros u [->|Hu]%in_elt_inv; eauto.
Qed.

Lemma highest xs : NoDup xs -> xs <> [] ->
  exists l q r, xs = l ++ q :: r /\ forall u, In u (l ++ r) -> lower u q = true.
Proof. apply (extreme (fun u q => lower u q = true)); intros *; rewrite !lower_iff; lia. Qed.

Lemma lowest xs : NoDup xs -> xs <> [] ->
  exists l q r, xs = l ++ q :: r /\ forall u, In u (l ++ r) -> lower q u = true.
Proof. apply (extreme (fun u q => lower q u = true)); intros *; rewrite !lower_iff; lia. Qed.

(** ** The bottleneck distance is an ultrametric below c *)

Lemma bottleneck_le via u w : bottleneck via u w <= c u w.
Proof. induction via; simpl; lia. Qed.

Lemma bottleneck_symmetric via u w : bottleneck via u w = bottleneck via w u.
Proof.
  revert u w. induction via as [|x via IH]; intros; simpl; [apply c_symmetric|].
  rewrite (IH u w), (IH u x), (IH x w). lia.
Qed.

Lemma bottleneck_ultra via u x w :
  In x via -> bottleneck via u w <= Z.max (bottleneck via u x) (bottleneck via x w).
Proof.
  revert u w. induction via as [|y via IH]; intros u w []; simpl; [subst; lia|].
  pose proof (IH u w H). pose proof (IH u y H). pose proof (IH y w H). lia.
Qed.

Lemma dearest_edge_app u xs x ys w :
  dearest_edge u (xs ++ x :: ys) w = Z.max (dearest_edge u xs x) (dearest_edge x ys w).
Proof. revert u. induction xs; intros; simpl; rewrite ?IHxs; lia. Qed.

Lemma bottleneck_attained via u w :
  exists xs, incl xs via /\ dearest_edge u xs w = bottleneck via u w.
Proof.
  revert u w. induction via as [|x via IH]; intros; [now exists []|]. simpl.
  destruct (IH u w) as (xs & ? & <-), (IH u x) as (ys & ? & <-), (IH x w) as (zs & ? & <-).
  rewrite <- dearest_edge_app.
  apply Z.min_case; eexists; (split; [|reflexivity]); auto with datatypes.
Qed.

Lemma bottleneck_least via u xs w : incl xs via -> bottleneck via u w <= dearest_edge u xs w.
Proof.
  revert u. induction xs as [|x xs IH]; intros u H; simpl; [apply bottleneck_le|].
  apply incl_cons_inv in H as [Hx H]. specialize (IH x H).
  pose proof (bottleneck_ultra via u x w Hx). pose proof (bottleneck_le via u x). lia.
Qed.

(** ** Prices are what they are said to be *)

Lemma price_le u w : In w (above u) -> price u <= bottleneck clients u w.
Proof. apply argmin_le. Qed.

Lemma price_attained u :
  exists xs w, incl xs clients /\ In w (above u) /\ dearest_edge u xs w = price u.
Proof.
  unfold price. set (w := argmin _ _ _). destruct (bottleneck_attained clients u w) as (xs & ? & ?).
  exists xs, w. repeat split; auto. apply argmin_in. intros [E _]%app_eq_nil. now apply some_depot.
Qed.

Theorem prices_are_least : prices_statement.
Proof.
  intros u t. split.
  - destruct (price_attained u) as (xs & w & ? & ? & <-). eauto.
  - intros (xs & w & Hxs & Hw%price_le & ?). pose proof (bottleneck_least _ u xs w Hxs). lia.
Qed.

(** ** Step (b)

    Measure the walk by bottlenecks, and drop its lowest client. Both of its neighbours are
    higher, so the cheaper of its two edges pays its price. The dearer one bridges the gap. *)

Notation B := (bottleneck clients).

Fixpoint low_walk (u : node) (xs : list node) : Z :=
  match xs with [] => 0 | x :: rest => B u x + low_walk x rest end.

Lemma low_walk_le u xs : low_walk u xs <= walk u xs.
Proof.
  revert u. induction xs; intros; simpl; [lia | auto using Z.add_le_mono, bottleneck_le].
Qed.

Lemma drop_lowest w l q r :
  In q clients -> (forall u, In u (w :: l ++ r) -> price q <= B q u) ->
  price q + low_walk w (l ++ r) <= low_walk w (l ++ q :: r).
Proof.
  intros Hq. revert w. induction l as [|x l IH]; intros w H; simpl in *.
  - pose proof (H w (or_introl eq_refl)) as Hw. rewrite bottleneck_symmetric in Hw.
    destruct r as [|y r]; simpl in *; [lia|].
    assert (price q <= B q y) by auto. pose proof (bottleneck_ultra _ w q y Hq). lia.
  - specialize (IH x (fun u Hu => H u (or_intror Hu))). lia.
Qed.

Theorem walk_pays_prices w xs :
  NoDup xs -> incl (w :: xs) clients -> (forall u, In u xs -> lower u w = true) ->
  sum price xs <= walk w xs.
Proof.
  intros Hnd Hin Hlow. rewrite <- low_walk_le.
  induction xs as [xs IH] using (induction_ltof1 _ (@length node)). unfold ltof in IH.
  destruct (list_eq_dec Nat.eq_dec xs []) as [->|Hne]; [easy|].
  destruct (lowest xs Hnd Hne) as (l & q & r & -> & Hq).
  assert (Hsub : incl (l ++ r) (l ++ q :: r)) by auto with datatypes.
  assert (Hrest : incl (w :: l ++ r) clients) by (intros u [|]; apply Hin; simpl; auto).
  rewrite <- drop_lowest.
  - enough (sum price (l ++ r) <= low_walk w (l ++ r)) by (sums; lia).
    apply IH; eauto using NoDup_remove_1. rewrite !app_length. simpl. lia.
  - apply Hin. right. apply in_elt.
  - intros u Hu. apply price_le, in_or_app. right. apply filter_In. split; [auto|].
    destruct Hu as [<-|Hu]; auto using in_elt.
Qed.
End Prices.
