(** * Shortcuts, Lemma 1, walks around trees, and linking a cycle to a depot *)

From Cvrp Require Export Lists.

Notation cycle v xs := (way v xs v).
Notation K := (Z.of_nat k).

Section Walks.
Context {inst : instance} {ok : valid inst}.

Lemma c_nonneg u v : 0 <= c u v.
Proof. pose proof (c_triangle u v u). rewrite c_self, (c_symmetric v u) in *. lia. Qed.

Lemma way_app u xs x ys w : way u (xs ++ x :: ys) w = way u xs x + way x ys w.
Proof. revert u. induction xs; intros; simpl; rewrite ?IHxs; lia. Qed.

Lemma way_rev u xs w : way w (rev xs) u = way u xs w.
Proof.
  revert u. induction xs as [|x xs IH]; intros; simpl; [apply c_symmetric|].
  rewrite way_app, IH. simpl. rewrite (c_symmetric x u). lia.
Qed.

Lemma way_start u v xs w : way u xs w <= c u v + way v xs w.
Proof. destruct xs as [|x]; simpl; [apply c_triangle | pose proof (c_triangle u v x); lia]. Qed.

Lemma way_join u xs v ys w : way u (xs ++ ys) w <= way u xs v + way v ys w.
Proof.
  revert u. induction xs as [|x xs IH]; intros; simpl; [apply way_start | specialize (IH x); lia].
Qed.

Lemma way_end u xs v w : way u xs w <= way u xs v + c v w.
Proof. pose proof (way_join u xs v [] w) as H. now rewrite app_nil_r in H. Qed.

Lemma way_skip u xs x ys w : way u (xs ++ ys) w <= way u (xs ++ x :: ys) w.
Proof. rewrite way_app. apply way_join. Qed.

Lemma way_direct u xs w : c u w <= way u xs w.
Proof.
  induction xs as [|x xs IH]; [simpl; lia|]. pose proof (way_skip u [] x xs w). simpl in *. lia.
Qed.

Lemma way_through u xs x w : In x xs -> c u x + c x w <= way u xs w.
Proof.
  intros (l & r & ->)%in_split. rewrite way_app. apply Z.add_le_mono; apply way_direct.
Qed.

Lemma way_filter p u xs w : way u (filter p xs) w <= way u xs w.
Proof.
  revert u. induction xs as [|x xs IH]; intros; simpl; [lia|].
  specialize (IH x). pose proof (way_start u x (filter p xs) w). destruct (p x); simpl; lia.
Qed.

Lemma way_nonneg u xs w : 0 <= way u xs w.
Proof. pose proof (way_direct u xs w). pose proof (c_nonneg u w). lia. Qed.

Lemma walk_snoc u xs w : walk u (xs ++ [w]) = way u xs w.
Proof. revert u. induction xs; intros; simpl; rewrite ?IHxs; lia. Qed.

Lemma walk_join u xs v ys : walk u (xs ++ ys) <= way u xs v + walk v ys.
Proof.
  revert u. induction xs as [|x xs IH]; intros; simpl; [|specialize (IH x); lia].
  destruct ys as [|y]; simpl; [pose proof (c_nonneg u v) | pose proof (c_triangle u v y)]; lia.
Qed.

Lemma walk_le_way u xs w : walk u xs <= way u xs w.
Proof. pose proof (walk_join u xs w []) as H. rewrite app_nil_r in H. simpl in H. lia. Qed.

(** ** Distances to the depots *)

Lemma nearest_depot u : In (nearest u) depots.
Proof. apply argmin_in, some_depot. Qed.

Lemma D_le u r : In r depots -> D u <= c r u.
Proof. rewrite c_symmetric. apply argmin_le. Qed.

Lemma D_nonneg u : 0 <= D u.
Proof. apply c_nonneg. Qed.

Lemma D_triangle u v : D v <= D u + c u v.
Proof.
  pose proof (D_le v _ (nearest_depot u)). pose proof (c_triangle (nearest u) u v).
  unfold D at 2. rewrite (c_symmetric u). lia.
Qed.

Lemma link_cost x xs : cycle (nearest x) xs <= 2 * D x + cycle x xs.
Proof.
  pose proof (way_start (nearest x) x xs (nearest x)) as H. pose proof (way_end x xs x (nearest x)).
  rewrite c_symmetric in H. unfold D. lia.
Qed.

(** ** Lemma 1 *)

Lemma share_of_tour t d :
  fits t -> 0 <= d -> (forall x, In x (snd t) -> 2 * D x <= d) -> 2 * sum D (snd t) <= K * d.
Proof.
  intros [_ Hk] Hd H. apply sum_le in H. rewrite sum_scale, sum_const in H. nia.
Qed.

Theorem lemma_1 : lemma_1_statement.
Proof.
  intros S [Hfit Hall]. rewrite <- (sum_perm D _ _ Hall). unfold served, cost.
  rewrite sum_flat_map, <- !sum_scale. apply sum_le. intros t Ht.
  rewrite Forall_forall in Hfit. apply share_of_tour; [auto | apply way_nonneg |].
  intros x Hx. pose proof (way_through (fst t) _ x (fst t) Hx) as H.
  pose proof (D_le x _ (proj1 (Hfit t Ht))). rewrite (c_symmetric x) in H. unfold tour_cost. lia.
Qed.

(** ** A walk around a tree costs at most twice its edges *)

Lemma tree_cost_cons v S Ts :
  tree_cost (Node v (S :: Ts)) = c v (root S) + tree_cost S + tree_cost (Node v Ts).
Proof. reflexivity. Qed.

Lemma tree_cost_app v Ss Ts :
  tree_cost (Node v (Ss ++ Ts)) = tree_cost (Node v Ss) + tree_cost (Node v Ts).
Proof. apply sum_app. Qed.

Lemma tree_cost_nonneg T : 0 <= tree_cost T.
Proof.
  induction T as [|v S] using tree_induction; [easy|].
  rewrite tree_cost_cons. pose proof (c_nonneg v (root S)). lia.
Qed.

Lemma cycle_below v u xs : cycle v (u :: xs) <= 2 * c v u + cycle u xs.
Proof. pose proof (way_end u xs u v). cbn [way]. rewrite (c_symmetric v u). lia. Qed.

Lemma around_tree v Ts : cycle v (flat_map nodes Ts) <= 2 * tree_cost (Node v Ts).
Proof.
  enough (H : forall T, cycle (root T) (flat_map nodes (children T)) <= 2 * tree_cost T)
    by apply (H (Node v Ts)).
  clear v Ts. induction T as [v|v [u Ss] Ts] using tree_induction; [simpl; now rewrite c_self|].
  rewrite tree_cost_cons. cbn [root children flat_map nodes] in *.
  pose proof (way_join v (u :: flat_map nodes Ss) v (flat_map nodes Ts) v).
  pose proof (cycle_below v u (flat_map nodes Ss)). lia.
Qed.

(** ** Linking a cycle costs twice the least D on it *)

Lemma linked_form xs : xs <> [] -> exists l x r,
  xs = l ++ x :: r /\ linked xs = (nearest x, x :: r ++ l) /\ forall y, In y xs -> D x <= D y.
Proof.
  intros Hne. unfold linked. set (f := fun i => D (nth i xs O)). set (i := argmin _ _ _).
  assert (Hi : In i (seq 0 (length xs))) by (apply argmin_in; now destruct xs).
  apply in_seq in Hi. destruct (nth_split xs O (proj2 Hi)) as (l & r & E & Hl).
  exists l, (nth i xs O), r. repeat split; [easy | |].
  - f_equal. rewrite E at 1 2. rewrite skipn_app, firstn_app, <- Hl.
    rewrite skipn_all, firstn_all, Nat.sub_diag. simpl. now rewrite app_nil_r.
  - intros y (j & Hj & <-)%(In_nth _ _ O). apply (argmin_le f), in_seq. lia.
Qed.

Lemma linked_serves xs : xs <> [] -> (length xs <= k)%nat -> serves [linked xs] xs.
Proof.
  intros (l & x & r & -> & -> & _)%linked_form Hk. split; [|perm].
  repeat constructor; [apply nearest_depot|]. simpl. rewrite app_length in *. simpl in Hk. lia.
Qed.

Lemma linked_cost v xs : xs <> [] -> exists d,
  0 <= d /\ (forall y, In y xs -> d <= D y) /\ tour_cost (linked xs) <= cycle v xs + 2 * d.
Proof.
  intros (l & x & r & -> & -> & H)%linked_form. exists (D x). repeat split; auto using D_nonneg.
  pose proof (link_cost x (x :: r ++ l)) as L. pose proof (way_join x r v l x).
  unfold tour_cost. cbn [fst snd way] in *. rewrite way_app. rewrite c_self in L. lia.
Qed.

(** ** Putting tours together *)

Lemma serves_nil : serves [] [].
Proof. now split. Qed.

Lemma serves_app S S' xs ys : serves S xs -> serves S' ys -> serves (S ++ S') (xs ++ ys).
Proof. intros [] []. split; [now apply Forall_app | perm]. Qed.

Lemma serves_perm S xs ys : serves S xs -> Permutation xs ys -> serves S ys.
Proof. intros [] ?. split; [easy | perm]. Qed.

Lemma serves_flat_map {A} (f : A -> list route) g xs :
  (forall x, In x xs -> serves (f x) (g x)) -> serves (flat_map f xs) (flat_map g xs).
Proof. induction xs; simpl; auto using serves_nil, serves_app. Qed.

Lemma nonempty_cost S : cost (nonempty S) = cost S.
Proof.
  unfold cost. induction S as [|[r [|x xs]] S IH]; simpl; [easy | | lia].
  unfold tour_cost at 2. simpl. now rewrite c_self.
Qed.

Lemma nonempty_served S : served (nonempty S) = served S.
Proof. induction S as [|[r [|x xs]] S IH]; simpl; congruence. Qed.

Lemma nonempty_serves S xs : serves S xs -> serves (nonempty S) xs.
Proof.
  intros [Hfit H]. split; [eapply incl_Forall; [apply incl_filter | easy]|].
  now rewrite nonempty_served.
Qed.
End Walks.
