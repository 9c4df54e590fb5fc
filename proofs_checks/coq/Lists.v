(** * Sums, permutations and least items of lists *)

From Coq Require Export Lia.
From Cvrp Require Export Statements.

Notation size xs := (Z.of_nat (length xs)).

Section Sums.
Context {A : Type}.
Implicit Types (f g : A -> Z) (xs ys : list A).

Lemma sum_nil f : sum f [] = 0.
Proof. reflexivity. Qed.

Lemma sum_cons f x xs : sum f (x :: xs) = f x + sum f xs.
Proof. reflexivity. Qed.

Lemma sum_app f xs ys : sum f (xs ++ ys) = sum f xs + sum f ys.
Proof. induction xs; simpl; lia. Qed.

Lemma sum_perm f xs ys : Permutation xs ys -> sum f xs = sum f ys.
Proof. induction 1; simpl; lia. Qed.

Lemma sum_le f g xs : (forall x, In x xs -> f x <= g x) -> sum f xs <= sum g xs.
Proof. induction xs; simpl; intros; [lia | apply Z.add_le_mono; auto]. Qed.

Lemma sum_ext f g xs : (forall x, In x xs -> f x = g x) -> sum f xs = sum g xs.
Proof. induction xs; simpl; intros; [lia | f_equal; auto]. Qed.

Lemma sum_const a xs : sum (fun _ => a) xs = size xs * a.
Proof. induction xs; cbn [sum length]; lia. Qed.

Lemma sum_plus f g xs : sum (fun x => f x + g x) xs = sum f xs + sum g xs.
Proof. induction xs; simpl; lia. Qed.

Lemma sum_scale a f xs : sum (fun x => a * f x) xs = a * sum f xs.
Proof. induction xs; simpl; lia. Qed.

Lemma sum_at_least a f xs : (forall x, In x xs -> a <= f x) -> size xs * a <= sum f xs.
Proof. rewrite <- sum_const. apply sum_le. Qed.

Lemma sum_nonneg f xs : (forall x, 0 <= f x) -> 0 <= sum f xs.
Proof. intros H. pose proof (sum_at_least 0 f xs (fun x _ => H x)). lia. Qed.

Lemma argmin_in f d xs : xs <> [] -> In (argmin f d xs) xs.
Proof.
  revert d. induction xs as [|x xs IH]; intros d H; [easy|]. simpl.
  destruct (_ <=? _); [auto|]. destruct xs; [now left | right; now apply IH].
Qed.

Lemma argmin_le f d xs x : In x xs -> f (argmin f d xs) <= f x.
Proof.
  revert d. induction xs as [|y xs IH]; intros d H; [easy|]. simpl.
  destruct (Z.leb_spec (f y) (f (argmin f y xs))), H as [->|H]; try specialize (IH y H); lia.
Qed.

Lemma filter_perm (p : A -> bool) xs ys :
  Permutation xs ys -> Permutation (filter p xs) (filter p ys).
Proof.
  induction 1; simpl; repeat destruct (p _); eauto using Permutation.
Qed.

Lemma NoDup_parts xs ys :
  NoDup (xs ++ ys) -> NoDup xs /\ NoDup ys /\ forall x, In x xs -> ~ In x ys.
Proof.
  induction xs as [|x xs IH]; simpl; intros H; [repeat split; auto using NoDup_nil|].
  apply NoDup_cons_iff in H as [Hx H]. rewrite in_app_iff in Hx. destruct (IH H) as (? & ? & ?).
  repeat split; [constructor; tauto | easy | intros y [<-|?]; auto].
Qed.
End Sums.

Lemma sum_map {A B} f (g : A -> B) xs : sum f (map g xs) = sum (fun x => f (g x)) xs.
Proof. induction xs; simpl; lia. Qed.

Lemma sum_flat_map {A B} f (g : A -> list B) xs :
  sum f (flat_map g xs) = sum (fun x => sum f (g x)) xs.
Proof. induction xs; simpl; rewrite ?sum_app; lia. Qed.

Lemma mem_iff v xs : mem v xs = true <-> In v xs.
Proof.
  unfold mem. rewrite existsb_exists. split; [now intros (x & ? & ->%Nat.eqb_eq)|].
  eauto using Nat.eqb_refl.
Qed.

Lemma mem_false v xs : mem v xs = false <-> ~ In v xs.
Proof. now rewrite <- mem_iff, not_true_iff_false. Qed.

Lemma served_nil : served [] = [].
Proof. reflexivity. Qed.

Lemma served_cons t S : served (t :: S) = snd t ++ served S.
Proof. reflexivity. Qed.

Lemma served_app S S' : served (S ++ S') = served S ++ served S'.
Proof. apply flat_map_app. Qed.

#[export] Hint Rewrite @sum_nil @sum_cons @sum_app served_nil served_cons served_app
  flat_map_app concat_app : sums.

Lemma perm_of_sums (xs ys : list nat) : (forall f, sum f xs = sum f ys) -> Permutation xs ys.
Proof.
  intros H. apply (Permutation_count_occ Nat.eq_dec). intros x.
  assert (E : forall zs, Z.of_nat (count_occ Nat.eq_dec zs x)
                         = sum (fun y => if Nat.eq_dec y x then 1 else 0) zs).
  { induction zs; cbn [sum count_occ]; [|destruct Nat.eq_dec]; lia. }
  apply Nat2Z.inj. now rewrite !E.
Qed.

(** Spreads sums over concatenations, everywhere. *)
Ltac sums := unfold cost in *; autorewrite with sums in *; cbn [fst snd] in *.

(** Derives a permutation of nodes from those at hand, by comparing sums. *)
Ltac perm :=
  let f := fresh "f" in
  apply perm_of_sums; intros f;
  repeat match goal with H : @Permutation nat _ _ |- _ => apply (sum_perm f) in H; revert H end;
  clear; autorewrite with sums; cbn [fst snd]; autorewrite with sums; lia.

Lemma tree_induction (P : tree -> Prop) :
  (forall v, P (Node v [])) ->
  (forall v S Ts, P S -> P (Node v Ts) -> P (Node v (S :: Ts))) -> forall T, P T.
Proof.
  intros Hnil Hcons. fix IH 1. intros [v Ts]. induction Ts; [apply Hnil | now apply Hcons].
Qed.

Lemma tree_induction_all (P : tree -> Prop) :
  (forall v Ts, Forall P Ts -> P (Node v Ts)) -> forall T, P T.
Proof.
  intros H. fix IH 1. intros [v Ts]. apply H. induction Ts; constructor; [apply IH | easy].
Qed.
