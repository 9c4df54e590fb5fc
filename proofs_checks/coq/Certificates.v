(** * Checking the theorems' hypotheses on one instance, by computation

    Each check is proved to imply its hypothesis. The examples and the comparison with Python use
    them. No theorem depends on this file. *)

From Cvrp Require Export Forests.

(** A number beyond the matrix is a copy of node 0. *)
Definition clamp (n u : nat) := if (u <? n)%nat then u else O.
Definition of_matrix (rows : list (list Z)) (R : list node) (capacity : nat) : instance := {|
  depots := R;
  clients := filter (fun v => negb (mem v R)) (seq 0 (length rows));
  c u v := nth (clamp (length rows) v) (nth (clamp (length rows) u) rows []) 0;
  k := capacity |}.

Definition same_by {A} (eq : forall x y : A, {x = y} + {x <> y}) xs ys : bool :=
  forallb (fun v => count_occ eq xs v =? count_occ eq ys v)%nat (xs ++ ys).
Notation same := (same_by Nat.eq_dec).

Lemma same_sound {A} eq (xs ys : list A) : same_by eq xs ys = true -> Permutation xs ys.
Proof.
  unfold same_by. rewrite forallb_forall. intros H. apply (Permutation_count_occ eq). intros v.
  destruct (in_dec eq v (xs ++ ys)) as [Hv|Hv]; [now apply Nat.eqb_eq, H|].
  rewrite in_app_iff in Hv. now rewrite !(proj1 (count_occ_not_In _ _ _)) by tauto.
Qed.

Fixpoint tree_eq (S T : tree) : {S = T} + {S <> T}.
Proof. decide equality; [apply (list_eq_dec tree_eq) | apply Nat.eq_dec]. Defined.

Definition all_distinct (xs : list node) := same (nodup Nat.eq_dec xs) xs.

Lemma all_distinct_sound xs : all_distinct xs = true -> NoDup xs.
Proof. intros <-%same_sound. apply NoDup_nodup. Qed.

Definition is_valid (rows : list (list Z)) R capacity : bool :=
  let inst := of_matrix rows R capacity in
  let all := seq 0 (length rows) in
  (0 <? length rows)%nat && (0 <? length R)%nat && (0 <? k)%nat && all_distinct (depots ++ clients)
  && forallb (fun u => forallb (fun v => forallb (fun w =>
       (c u u =? 0) && (c u v =? c v u) && (c u w <=? c u v + c v w)) all) all) all.

Lemma is_valid_sound rows R capacity :
  is_valid rows R capacity = true -> valid (of_matrix rows R capacity).
Proof.
  unfold is_valid. set (inst := of_matrix _ _ _). set (n := length rows).
  rewrite !andb_true_iff, !Nat.ltb_lt. intros ((((Hn & HR) & Hk) & Hnd%all_distinct_sound) & H).
  assert (Hlt : forall u, (clamp n u < n)%nat).
  { intros. unfold clamp. now destruct (Nat.ltb_spec u n). }
  assert (Hc : forall u v, c (clamp n u) (clamp n v) = c u v).
  { assert (E : forall u, clamp n (clamp n u) = clamp n u).
    { intros. unfold clamp at 1. now rewrite (proj2 (Nat.ltb_lt _ _) (Hlt u)). }
    intros. simpl. fold n. now rewrite !E. }
  assert (Hall : forall u v w, (c u u = 0 /\ c u v = c v u) /\ c u w <= c u v + c v w).
  { intros. assert (Hin : forall u, In (clamp n u) (seq 0 n)) by (intros; apply in_seq; simpl;
      auto with arith).
    rewrite forallb_forall in H. specialize (H _ (Hin u)).
    rewrite forallb_forall in H. specialize (H _ (Hin v)).
    rewrite forallb_forall in H. specialize (H _ (Hin w)).
    now rewrite !Hc, !andb_true_iff, !Z.eqb_eq, Z.leb_le in H. }
  split; [now destruct R | easy | easy | | |]; intros; now apply Hall.
Qed.

Section Certificates.
Context {inst : instance} {ok : valid inst}.

Definition is_feasible (S : list route) : bool :=
  forallb (fun t => mem (fst t) depots && (length (snd t) <=? k)%nat) S && same (served S) clients.

Lemma is_feasible_sound S : is_feasible S = true -> feasible S.
Proof.
  intros [H ?%same_sound]%andb_prop. split; [|easy]. rewrite forallb_forall in H.
  apply Forall_forall. now intros t [?%mem_iff ?%Nat.leb_le]%H%andb_prop.
Qed.

(** ** A least assignment, by the duals that the claim [ascending.least] checks *)

Fixpoint rises (xs : list node) : bool :=
  match xs with u :: (w :: _) as rest => lower u w && rises rest | _ => true end.

Lemma rises_sound xs : rises xs = true -> Sorted (fun u w => lower u w = true) xs.
Proof. induction xs as [|u [|w xs] IH]; auto. intros []%andb_prop. auto. Qed.

(** Client u comes after a depot or a lower client, or is skipped. The last two pay a toll. *)
Definition cheapest_way (toll : node -> Z) (u : node) : Z :=
  fold_right Z.min (Z.min (D u) (2 * price u + toll u))
    (map (fun w => c w u + toll w) (filter (fun w => lower w u) clients)).

Lemma min_le d xs x : x = d \/ In x xs -> fold_right Z.min d xs <= x.
Proof. induction xs; simpl; intuition lia. Qed.

Lemma duals_bound toll P U : (forall u, 0 <= toll u) -> assignment P U ->
  sum (cheapest_way toll) clients - sum toll clients <= value P U.
Proof.
  intros Htoll [HP Hall].
  assert (Halone : forall u, cheapest_way toll u <= Z.min (D u) (2 * price u + toll u))
    by (intros; apply min_le; auto).
  assert (Hpath : forall xs w, Sorted (fun u w => lower u w = true) (w :: xs) ->
    incl (w :: xs) clients -> sum (cheapest_way toll) xs <= walk w xs + sum toll (w :: xs)).
  { induction xs as [|x xs IH]; intros w [Hs Hw]%Sorted_inv [Hin Hrest]%incl_cons_inv.
    - specialize (Htoll w). simpl. lia.
    - specialize (IH x Hs Hrest). apply HdRel_inv in Hw.
      enough (cheapest_way toll x <= c w x + toll w) by (cbn [sum walk] in *; lia).
      apply min_le. right. now apply (in_map (fun w => c w x + toll w)), filter_In. }
  rewrite <- !(sum_perm _ _ _ Hall), !sum_app. unfold value.
  assert (sum (cheapest_way toll) U <= 2 * sum price U + sum toll U).
  { rewrite <- sum_scale, <- sum_plus. apply sum_le. intros u _. specialize (Halone u). lia. }
  enough (sum (cheapest_way toll) (served P) <= sum path_cost P + sum toll (served P)) by lia.
  unfold served. rewrite !sum_flat_map, <- sum_plus. apply sum_le. intros [r [|x xs]] Hp; [easy|].
  rewrite Forall_forall in HP. destruct (HP _ Hp) as [Hr%(D_le x) Hs%Hpath].
  - specialize (Halone x). unfold path_cost. cbn [fst snd sum walk] in *. lia.
  - intros u Hu. rewrite <- Hall. apply in_or_app. left. apply in_flat_map. eauto.
Qed.

Definition is_least (P : list route) (U : list node) (tolls : list Z) : bool :=
  let toll u := Z.max 0 (nth u tolls 0) in
  forallb (fun p => mem (fst p) depots && rises (snd p)) P && same (served P ++ U) clients
  && (value P U <=? sum (cheapest_way toll) clients - sum toll clients).

Lemma is_least_sound P U tolls : is_least P U tolls = true -> least_assignment P U.
Proof.
  intros [[H ?%same_sound]%andb_prop Hvalue%Z.leb_le]%andb_prop. split.
  - split; [|easy]. rewrite forallb_forall in H. apply Forall_forall.
    now intros p [?%mem_iff ?%rises_sound]%H%andb_prop.
  - intros P' U' HP'. rewrite Hvalue. apply duals_bound; [lia | easy].
Qed.

(** ** A cheapest forest, by weighted sets of clients, each of which some edge has to enter *)

Fixpoint edges (T : tree) : list (node * node) :=
  let (v, Ts) := T in flat_map (fun S => (v, root S) :: edges S) Ts.

Lemma edges_cons v S Ts : edges (Node v (S :: Ts)) = (v, root S) :: edges S ++ edges (Node v Ts).
Proof. reflexivity. Qed.

Lemma edges_cost T : sum edge_cost (edges T) = tree_cost T.
Proof.
  induction T using tree_induction; [easy|]. rewrite edges_cons, tree_cost_cons. sums.
  unfold edge_cost at 1. cbn [fst snd]. lia.
Qed.

Lemma edges_ends T e : In e (edges T) -> In (fst e) (nodes T) /\ In (snd e) (nodes T).
Proof.
  induction T as [|v S Ts IHS IHT] using tree_induction; [easy|]. rewrite edges_cons.
  assert (In (root S) (nodes S)) by (destruct S; now left).
  cbn [nodes flat_map In] in *. rewrite !in_app_iff. intros [<-|?]; cbn [fst snd]; tauto.
Qed.

Definition enters (X : list node) (e : node * node) := negb (mem (fst e) X) && mem (snd e) X.

Lemma some_edge_enters X u T :
  mem u X = true -> In u (nodes T) -> mem (root T) X = false -> existsb (enters X) (edges T) = true.
Proof.
  intros Hu. induction T as [|v S Ts IHS IHT] using tree_induction; [simpl; intuition congruence|].
  rewrite edges_cons. cbn [nodes flat_map In root existsb] in *. unfold enters at 1. cbn [fst snd].
  rewrite in_app_iff, existsb_app, !orb_true_iff. intros H Hv. rewrite Hv in *.
  destruct (mem (root S) X); tauto.
Qed.

Definition weight (sets : list (list node * Z)) e :=
  sum (fun s => if enters (fst s) e then snd s else 0) sets.

Lemma weights_bound E sets :
  (forall s, In s sets -> 0 <= snd s /\ existsb (enters (fst s)) E = true) ->
  sum snd sets <= sum (weight sets) E.
Proof.
  induction sets as [|s sets IH]; intros H; [now apply sum_nonneg|].
  unfold weight in *. cbn [sum]. rewrite sum_plus. apply Z.add_le_mono; [|auto with datatypes].
  destruct (H s) as [? (e & (l & r & ->)%in_split & He)%existsb_exists]; [now left|].
  rewrite sum_app, sum_cons, He. set (f := fun e => if enters _ e then _ else _).
  assert (Hf : forall e, 0 <= f e) by (intros e'; unfold f; now destruct (enters _ e')).
  pose proof (sum_nonneg f l Hf). pose proof (sum_nonneg f r Hf). lia.
Qed.

Definition is_cheapest (R U : list node) (F : forest) (sets : list (list node * Z)) : bool :=
  same (flat_map (fun r => flat_map nodes (F r)) R) U
  && forallb (fun s => (0 <=? snd s) && existsb (fun u => mem u (fst s)) U
                       && forallb (fun r => negb (mem r (fst s))) R) sets
  && forallb (fun e => weight sets e <=? edge_cost e) (list_prod (R ++ U) (R ++ U))
  && (forest_cost R F <=? sum snd sets).

Lemma is_cheapest_sound R U F sets : is_cheapest R U F sets = true -> cheapest_forest R U F.
Proof.
  unfold is_cheapest. rewrite !andb_true_iff, !forallb_forall, Z.leb_le.
  intros (((?%same_sound & Hsets) & Hedges) & Hcost). split; [easy|]. intros F' HF'.
  unfold hangs in HF'. set (E := flat_map (fun r => edges (Node r (F' r))) R).
  rewrite Hcost. transitivity (sum (weight sets) E); [|transitivity (sum edge_cost E)].
  - apply weights_bound. intros s [[?%Z.leb_le Hu]%andb_prop HR]%Hsets%andb_prop. split; [easy|].
    apply existsb_exists in Hu as (u & Hu & HuX). rewrite <- HF' in Hu.
    apply in_flat_map in Hu as (r & Hr & Hu). rewrite forallb_forall in HR.
    assert (existsb (enters (fst s)) (edges (Node r (F' r))) = true) as (e & ? & ?)%existsb_exists.
    { apply (some_edge_enters _ u); [easy | now right | now apply negb_true_iff, HR]. }
    apply existsb_exists. exists e. split; [apply in_flat_map; eauto | easy].
  - apply sum_le. intros [u v] (r & Hr & []%edges_ends)%in_flat_map.
    assert (incl (nodes (Node r (F' r))) (R ++ U)).
    { intros x [<-|Hx]; apply in_or_app; [now left | right]. rewrite <- HF'.
      apply in_flat_map. eauto. }
    apply Z.leb_le, Hedges, in_prod; auto.
  - unfold E. rewrite sum_flat_map. apply sum_le. intros. now rewrite edges_cost.
Qed.

(** ** A run of Algorithm 2, from each round's hub and the roots of each group's subtrees *)

Definition is_allowed U T hub groups : bool :=
  (if in_dec tree_eq hub (subtrees T) then true else false)
  && (if tree_eq hub T then true else k <? count U [hub])%nat
  && same_by tree_eq (concat groups) (children hub)
  && forallb (fun G => count U G <=? k)%nat groups
  && forallb (fun p => k <? count U (fst p) + count U (snd p))%nat (pairs groups).

Lemma is_allowed_sound U T hub groups : is_allowed U T hub groups = true -> allowed U T hub groups.
Proof.
  unfold is_allowed. rewrite !andb_true_iff, !forallb_forall.
  intros ((((Hin & Hhub) & ?%same_sound) & Hsmall) & Hapart). repeat split.
  - now destruct in_dec.
  - destruct tree_eq; [now right | left; now apply Nat.ltb_lt].
  - easy.
  - now intros G ?%Hsmall%Nat.leb_le.
  - now intros G G' ?%Hapart%Nat.ltb_lt.
Qed.

Definition subtree_at (T : tree) (v : node) : tree :=
  match find (fun S => root S =? v)%nat (subtrees T) with Some S' => S' | None => T end.

(** The tours and what is left, if all choices are allowed and just the last finds no tour. *)
Fixpoint replay U T (choices : list (node * list (list node))) :=
  match choices with
  | [] => None
  | (u, heads) :: later =>
    let hub := subtree_at T u in
    let groups := map (map (subtree_at hub)) heads in
    if is_allowed U T hub groups then
      match round U T hub groups with
      | None => match later with [] => Some ([], U, T) | _ => None end
      | Some (t, U1, T1) =>
        option_map (fun '(tours, U', T') => (t :: tours, U', T')) (replay U1 T1 later)
      end
    else None
  end.

Lemma replay_sound choices : forall U T S U' T',
  replay U T choices = Some (S, U', T') -> rounds U T S U' T' /\ stops U' T'.
Proof.
  induction choices as [|[u heads] later IH]; intros U T S U' T'; [easy|]. cbn [replay].
  destruct is_allowed eqn:Hok; [apply is_allowed_sound in Hok | easy].
  destruct round as [[[t U1] T1]|] eqn:E.
  - destruct replay as [[[? ?] ?]|] eqn:H; [|easy]. intros [= <- <- <-].
    apply IH in H as []. eauto using next_round.
  - destruct later; [|easy]. intros [= <- <- <-]. split; [constructor | unfold stops; eauto].
Qed.
End Certificates.

(** The forest that has these trees. *)
Definition of_trees (Ts : list tree) : forest :=
  fun r => flat_map (fun T => if (root T =? r)%nat then children T else []) Ts.
