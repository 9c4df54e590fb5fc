(** * The mean over the k offsets, for path splitting and for Lemma 7 *)

From Cvrp Require Export Walks.

Lemma sum_seq f a n : sum f (seq a n) = sum (fun i => f (a + i)%nat) (seq 0 n).
Proof.
  revert a f. induction n as [|n IH]; intros; simpl; [easy|].
  rewrite (IH (S a)), (IH 1%nat), Nat.add_0_r. f_equal. apply sum_ext. intros. f_equal. lia.
Qed.

Lemma sum_seq_split f a b :
  sum f (seq 0 (a + b)) = sum f (seq 0 a) + sum (fun i => f (a + i)%nat) (seq 0 b).
Proof. now rewrite seq_app, sum_app, (sum_seq f (0 + a)). Qed.

Lemma sum_nth f (xs : list node) : sum (fun i => f (nth i xs O)) (seq 0 (length xs)) = sum f xs.
Proof. induction xs as [|x xs IH]; [easy|]. cbn [length seq sum]. now rewrite sum_seq, <- IH. Qed.

Lemma cut_at room (xs : list node) :
  match skipn room xs with
  | [] => (length xs <= room)%nat
  | x :: after => xs = firstn room xs ++ x :: after /\ length (firstn room xs) = room /\
                  (length xs = room + S (length after))%nat /\ nth room xs O = x
  end.
Proof.
  revert xs. induction room as [|room IH]; intros [|y xs]; simpl; auto with arith.
  specialize (IH xs). destruct (skipn room xs); [lia|]. intuition (congruence || lia).
Qed.

Section Offsets.
Context {inst : instance} {ok : valid inst}.

Definition short_enough (stretches : list (bool * list node)) :=
  Forall (fun s => length (snd s) <= k)%nat stretches.

Lemma pieces_follow stretches : forall home current room,
  served (pieces home current room stretches) = current ++ flat_map snd stretches.
Proof.
  induction stretches as [|[tall xs] later IH]; intros; [easy|]. cbn [pieces flat_map snd].
  pose proof (cut_at room xs) as H. destruct (skipn room xs) as [|x after].
  - now rewrite IH, app_assoc.
  - destruct H as [E _]. rewrite served_app, IH. set (before := firstn room xs) in *. rewrite E.
    destruct tall; simpl; now rewrite <- !app_assoc.
Qed.

Lemma pieces_fit stretches : short_enough stretches -> forall home current room,
  In home depots -> (length current + room <= k)%nat ->
  Forall fits (pieces home current room stretches).
Proof.
  induction 1 as [|[tall xs] later Hxs _ IH]; intros home current room Hhome Hroom; cbn [pieces].
  { repeat constructor; simpl; [easy | lia]. }
  pose proof (cut_at room xs) as H. simpl in Hxs. destruct (skipn room xs) as [|x after].
  - apply IH; [easy | rewrite app_length; lia].
  - destruct H as (_ & ? & ? & _). apply Forall_app. split.
    + destruct tall; repeat constructor; simpl; auto using nearest_depot; rewrite ?app_length; lia.
    + apply IH; [apply nearest_depot | cbn [length]; lia].
Qed.

(** With the path at its node v, the stretches still to come add some [extra] to the cost of the
    current piece closed through v. It depends on the offset alone, and sums to at most [total]. *)
Definition adds (v : node) stretches (total : Z) : Prop :=
  exists extra : nat -> Z, sum extra (seq 0 k) <= total /\ forall home current room,
    cost (pieces home current room stretches) <= cycle home (current ++ [v]) + extra room.

Lemma adds_weaken v stretches a b : adds v stretches a -> a <= b -> adds v stretches b.
Proof. intros (extra & ? & ?) ?. exists extra. split; [lia | easy]. Qed.

Lemma adds_nil v : adds v [] 0.
Proof.
  exists (fun _ => 0). split; [rewrite sum_const; lia|]. intros.
  pose proof (way_skip home current v [] home) as H. rewrite app_nil_r in H.
  unfold cost, tour_cost. simpl. lia.
Qed.

(** An edge of the path is doubled, whatever the offset. *)
Lemma adds_edge v w stretches total :
  adds w stretches total -> adds v stretches (K * (2 * c v w) + total).
Proof.
  intros (extra & Hsum & H). exists (fun room => 2 * c v w + extra room). split.
  - rewrite sum_plus, sum_const, seq_length. lia.
  - intros. rewrite H, !way_app. pose proof (way_end home current v w).
    pose proof (c_triangle w v home). simpl way. rewrite (c_symmetric w v) in *. lia.
Qed.

Lemma detour home current v xs :
  cycle home ((current ++ xs) ++ [v]) <= cycle home (current ++ [v]) + cycle v xs.
Proof. rewrite !way_app. pose proof (way_join home current v xs v). lia. Qed.

Lemma drop_last home xs v : cycle home xs <= cycle home (xs ++ [v]).
Proof. rewrite way_app. apply way_end. Qed.

Lemma new_piece x after v :
  cycle (nearest x) ((x :: after) ++ [v]) <= 2 * D x + cycle v (x :: after).
Proof. rewrite link_cost, way_app. cbn [way]. rewrite c_self. lia. Qed.

(** A stretch at v costs [base] if it is not split, and [penalty x] more if x is the split node.
    Each of its clients is the split node for one offset, and it permutes the offsets. *)
Lemma adds_stretch v (tall : bool) xs base penalty later total :
  (length xs <= k)%nat -> cycle v xs <= base ->
  (forall before x after, xs = before ++ x :: after ->
     (if tall then 2 * D x + cycle x before else cycle v before) + 2 * D x + cycle v (x :: after)
     <= base + penalty x) ->
  adds v later total -> adds v ((tall, xs) :: later) (K * base + sum penalty xs + total).
Proof.
  intros Hk Hbase Hsplit (extra & Hsum & H). set (n := length xs) in *.
  exists (fun room => base + if (room <? n)%nat
                             then penalty (nth room xs O) + extra (k - n + room)%nat
                             else extra (room - n)%nat). split.
  - rewrite sum_plus, sum_const, seq_length.
    replace (seq 0 k) with (seq 0 (k - n + n)) in Hsum by (f_equal; lia).
    replace (seq 0 k) with (seq 0 (n + (k - n))) by (f_equal; lia). rewrite sum_seq_split in *.
    rewrite (sum_ext _ (fun i => penalty (nth i xs O) + extra (k - n + i)%nat) (seq 0 n)),
      (sum_ext _ extra (seq 0 (k - n))).
    + rewrite sum_plus. unfold n at 1. rewrite sum_nth. lia.
    + intros i _. destruct (Nat.ltb_spec (n + i) n); [|f_equal]; lia.
    + intros i ?%in_seq. destruct (Nat.ltb_spec i n); lia.
  - intros. cbn [pieces]. pose proof (cut_at room xs) as Hcut. fold n in Hcut |- *.
    destruct (skipn room xs) as [|x after], (Nat.ltb_spec room n); try lia.
    + rewrite H. pose proof (detour home current v xs). lia.
    + destruct Hcut as (E%Hsplit & _ & ? & ->). set (before := firstn room xs) in *.
      replace (k - length (x :: after))%nat with (k - n + room)%nat by (cbn [length]; lia).
      specialize (H (nearest x) (x :: after) (k - n + room)%nat). pose proof (new_piece x after v).
      unfold cost in *. rewrite sum_app.
      pose proof (drop_last home current v). pose proof (link_cost x before).
      pose proof (drop_last home (current ++ before) v). pose proof (detour home current v before).
      destruct tall; cbn [sum]; unfold tour_cost in *; cbn [fst snd]; lia.
Qed.

(** A client of the path adds its edge twice, and for one offset its link. *)
Lemma adds_client v w later total :
  adds w later total -> adds v ((false, [w]) :: later) (K * (2 * c v w) + (2 * D w + total)).
Proof.
  intros H. apply adds_edge. eapply adds_weaken.
  - apply (adds_stretch w false [w] 0 (fun x => 2 * D x)); [apply k_positive | | | exact H].
    + cbn [way]. now rewrite c_self.
    + intros [|? [|]] x after [=]; subst. cbn [way]. rewrite c_self. lia.
  - cbn [sum]. lia.
Qed.

(** The best offset costs at most the mean. *)
Theorem best_offset_bound r stretches total :
  In r depots -> short_enough stretches -> adds r stretches total ->
  Forall fits (best_offset r stretches) /\
  served (best_offset r stretches) = flat_map snd stretches /\
  K * cost (best_offset r stretches) <= total.
Proof.
  intros Hr Hshort (extra & Hsum & H). unfold best_offset. set (all := map _ _).
  rewrite nonempty_cost, nonempty_served, <- and_assoc. split.
  - assert (In (argmin cost [] all) all) as (offset & <- & ?%in_seq)%in_map_iff.
    { apply argmin_in. unfold all. pose proof k_positive. now destruct k. }
    split; [|apply pieces_follow]. eapply incl_Forall; [apply incl_filter|].
    apply pieces_fit; simpl; auto; lia.
  - rewrite <- Hsum, <- (seq_length k 0) at 1. apply sum_at_least. intros offset Hin.
    rewrite (argmin_le cost [] all (pieces r [] offset stretches)), H.
    + simpl. rewrite c_self. lia.
    + apply in_map_iff. eauto.
Qed.
End Offsets.
