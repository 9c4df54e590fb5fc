(** * What is proved

    This file holds every definition that the theorems mention, and their statements. It is all
    that a reader has to believe: Theorems.v proves each statement, and Coq checks the proofs.
    Sections and lemmas are numbered as in Friggstad and Mömke, arXiv:2510.05321, and errata as in
    docs/errata.md. Every client has demand 1. Each statement is proved for every [valid] instance.

    To read it:
    - [f x y] is f(x, y), [fun x => e] is x ↦ e, and [A -> B] is "if A then B".
    - [nat], [Z] and [Q] are ℕ, ℤ and ℚ, all exact. A mark such as [%nat] says which is meant.
    - [[]] is the empty list, [x :: xs] puts x in front, and [xs ++ ys] concatenates.
    - [firstn n] and [skipn n] keep and drop the first n items; [seq a n] is a, …, a + n − 1.
    - [flat_map f xs] concatenates the lists f(x). [fst] and [snd] are the halves of a pair.
    - [Permutation xs ys]: the same items, each as often. [NoDup xs]: no item twice.
    - [In x xs] and [incl xs ys] are ∈ and ⊆. [Forall P xs]: all items have P. [O] is 0 in ℕ.
    - [<?], [<=?] and [=?] are comparisons that a program makes. A [Fixpoint] is recursive. *)

From Coq Require Export List Permutation Sorted Bool QArith ZArith.
Export ListNotations.
Open Scope Z_scope.
Coercion inject_Z : Z >-> Q.

(** Σ f(x) over a list. *)
Definition sum {A} (f : A -> Z) : list A -> Z :=
  fix total xs := match xs with [] => 0 | x :: rest => f x + total rest end.

(** The first item with the least f, or [default] if there are no items. *)
Fixpoint argmin {A} (f : A -> Z) (default : A) (xs : list A) : A :=
  match xs with
  | [] => default
  | x :: rest => let y := argmin f x rest in if f x <=? f y then x else y
  end.

(** ** The problem (§1.1) *)

Notation node := nat (only parsing).

Class instance := { depots : list node; clients : list node; c : node -> node -> Z; k : nat }.

(** Distinct nodes may be at distance 0. Asking for a metric on all numbers loses nothing: let a
    number that names no node be a copy of some node, as [of_matrix] in Certificates.v does. *)
Class valid (inst : instance) : Prop := {
  some_depot : depots <> [];
  distinct : NoDup (depots ++ clients);
  k_positive : (1 <= k)%nat;
  c_self : forall u, c u u = 0;
  c_symmetric : forall u v, c u v = c v u;
  c_triangle : forall u v w, c u w <= c u v + c v w }.

(** A tour or a path: a depot, and the clients in order. *)
Notation route := (node * list node)%type (only parsing).
Definition served (S : list route) : list node := flat_map snd S.

(** Whether v is among xs. *)
Definition mem (v : node) (xs : list node) : bool := existsb (Nat.eqb v) xs.

(** A rooted tree. [nodes] lists it in the order of a walk around it. *)
Inductive tree := Node (v : node) (below : list tree).
Definition root (T : tree) := let (v, _) := T in v.
Definition children (T : tree) := let (_, Ts) := T in Ts.
Fixpoint nodes (T : tree) : list node := let (v, Ts) := T in v :: flat_map nodes Ts.

(** A forest F says which subtrees hang from each root r. The tree of r is [Node r (F r)]. *)
Definition forest := node -> list tree.

Section Definitions.
Context {inst : instance}.

(** The cost of going from u through xs, and of going from u through xs to w. *)
Fixpoint walk (u : node) (xs : list node) : Z :=
  match xs with [] => 0 | x :: rest => c u x + walk x rest end.
Fixpoint way (u : node) (xs : list node) (w : node) : Z :=
  match xs with [] => c u w | x :: rest => c u x + way x rest w end.

Definition path_cost (P : route) : Z := walk (fst P) (snd P).
Definition tour_cost (t : route) : Z := way (fst t) (snd t) (fst t).
Definition cost (S : list route) : Z := sum tour_cost S.

(** Tours from depots, of at most k clients each, that serve just the clients xs, once each. *)
Definition fits (t : route) : Prop := In (fst t) depots /\ (length (snd t) <= k)%nat.
Definition serves (S : list route) (xs : list node) := Forall fits S /\ Permutation (served S) xs.
Definition feasible (S : list route) : Prop := serves S clients.

(** D(u) = c(u, R). The radial bound lb is 2·Σ D / k. *)
Definition nearest (u : node) : node := argmin (c u) u depots.
Definition D (u : node) : Z := c u (nearest u).

Fixpoint tree_cost (T : tree) : Z :=
  let (v, Ts) := T in sum (fun S => c v (root S) + tree_cost S) Ts.
Definition forest_cost (roots : list node) (F : forest) : Z :=
  sum (fun r => tree_cost (Node r (F r))) roots.

(** Just the clients U hang below the roots, once each; and no such forest is cheaper. *)
Definition hangs (roots U : list node) (F : forest) : Prop :=
  Permutation (flat_map (fun r => flat_map nodes (F r)) roots) U.
Definition cheapest_forest (roots U : list node) (F : forest) : Prop :=
  hangs roots U F /\ forall F', hangs roots U F' -> forest_cost roots F <= forest_cost roots F'.

(** The cycle xs as a tour, entered at its client nearest to a depot (erratum 8). *)
Definition linked (xs : list node) : route :=
  let i := argmin (fun i => D (nth i xs O)) O (seq 0 (length xs)) in
  (nearest (nth i xs O), skipn i xs ++ firstn i xs).

(** ** Tree splitting (§1.2) *)

(** Merge groups of at most k/2 clients in turn. Returns the groups above k/2, and the last one. *)
Fixpoint merge (light : list node) (groups : list (list node)) : list (list node) * list node :=
  match groups with
  | [] => ([], light)
  | g :: rest =>
    let (g, light) := if (k <? 2 * length g)%nat then (g, light) else (light ++ g, []) in
    if (k <? 2 * length g)%nat then let (heavy, last) := merge light rest in (g :: heavy, last)
    else merge g rest
  end.

(** The last group joins the first one that has room. Failing that, it is cut if it has k/2
    clients. Returns the groups to cut, and the clients that stay. *)
Fixpoint absorb (heavy : list (list node)) (last : list node) : list (list node) * list node :=
  match heavy with
  | [] => if (k <=? 2 * length last)%nat then ([last], []) else ([], last)
  | g :: rest =>
    if (length g + length last <=? k)%nat then ((g ++ last) :: rest, [])
    else let (cut, stay) := absorb rest last in (g :: cut, stay)
  end.

(** The tours cut from T, from the leaves up, and the clients left below its root. [own] is 1 if
    the root is a client, and 0 if it is a depot. *)
Fixpoint split_tree (own : nat) (T : tree) : list route * list node :=
  let (_, Ts) := T in
  let done := map (fun S => let (tours, xs) := split_tree 1 S in (tours, root S :: xs)) Ts in
  let groups := map snd done in
  let (cut, stay) :=
    if (own + length (concat groups) <=? k)%nat then ([], concat groups)
    else let (heavy, last) := merge [] groups in absorb heavy last in
  (flat_map fst done ++ map linked cut, stay).

Definition nonempty (S : list route) := filter (fun t => (0 <? length (snd t))%nat) S.

Definition tree_splitting (F : forest) : list route :=
  nonempty (flat_map (fun r => let (S, xs) := split_tree 0 (Node r (F r)) in (r, xs) :: S) depots).

(** ** Ascending paths (ours: not peer reviewed, and not claimed to be new) *)

(** Clients are ordered by D, and then by number. *)
Definition lower (u w : node) : bool := (D u <? D w) || ((D u =? D w) && (u <? w)%nat).

(** The price p(u), by Floyd and Warshall's recursion. [prices_statement] says what it is. *)
Fixpoint bottleneck (via : list node) (u w : node) : Z :=
  match via with
  | [] => c u w
  | x :: rest => Z.min (bottleneck rest u w) (Z.max (bottleneck rest u x) (bottleneck rest x w))
  end.
Definition above (u : node) : list node := depots ++ filter (lower u) clients.
Definition price (u : node) : Z := bottleneck clients u (argmin (bottleneck clients u) u (above u)).

(** Step 1, taken as given: disjoint ascending paths P from depots, and the clients U that they
    skip, with the least V = c(P) + 2·p(U). *)
Definition ascends (P : route) : Prop :=
  In (fst P) depots /\ Sorted (fun u w => lower u w = true) (snd P).
Definition assignment (P : list route) (U : list node) : Prop :=
  Forall ascends P /\ Permutation (served P ++ U) clients.
Definition value (P : list route) (U : list node) : Z := sum path_cost P + 2 * sum price U.
Definition least_assignment (P : list route) (U : list node) : Prop :=
  assignment P U /\ forall P' U', assignment P' U' -> value P U <= value P' U'.

(** Step 2: each path with a walk around each of its trees, and each depot's tree alone. *)
Definition walks (P : list route) (F : forest) : list route :=
  map (fun p => (fst p, flat_map (fun u => nodes (Node u (F u))) (snd p))) P
  ++ map (fun r => (r, flat_map nodes (F r))) depots.

(** Step 3, by dynamic programming. Entry i of [table xs n] serves the first i clients of xs:
    it is the cheapest of an earlier entry and one more tour, from that tour's best depot. *)
Definition best_tour (xs : list node) : route := (argmin (fun r => way r xs r) O depots, xs).
Fixpoint table (xs : list node) (n : nat) : list (list route) :=
  match n with
  | O => [[]]
  | S m =>
    let earlier := table xs m in
    let last_from i := nth i earlier [] ++ [best_tour (skipn i (firstn n xs))] in
    earlier ++ [argmin cost [] (map last_from (seq (n - k) (Nat.min n k)))]
  end.
Definition split_optimally (xs : list node) := nth (length xs) (table xs (length xs)) [].

(** Step 4: the cheaper of these tours and tree splitting's. *)
Definition split_walks P F := flat_map (fun w => split_optimally (snd w)) (walks P F).
Definition ascending_paths (P : list route) (F F0 : forest) : list route :=
  argmin cost [] [split_walks P F; tree_splitting F0].

(** ** Tree pruning (§2.4, Algorithm 2), with the repaired β of erratum 1 *)

Definition β : Q := 0.5902302.
Definition Δ : Q := 1.6353454381.

(** The radial share of some clients, and the part of a vehicle that they fill. *)
Definition ℓ (xs : list node) : Q := 2 * sum D xs / Z.of_nat k.
Definition load (xs : list node) : Q := Z.of_nat (length xs) / Z.of_nat k.

(** A group G is a list of subtrees below a node u. U(G) is [uncovered U G], and c(G) is
    [tree_cost (Node u G)]. A tree's root is covered, so U(T) is [uncovered U (children T)]. *)
Definition uncovered (U : list node) (G : list tree) : list node :=
  filter (fun v => mem v U) (flat_map nodes G).
Definition count (U : list node) (G : list tree) : nat := length (uncovered U G).

Fixpoint subtrees (T : tree) : list tree := let (_, Ts) := T in T :: flat_map subtrees Ts.

(** Every ordered pair of two of the items. *)
Fixpoint pairs {A} (xs : list A) : list (A * A) :=
  match xs with
  | [] => []
  | x :: rest => map (fun y => (x, y)) rest ++ map (fun y => (y, x)) rest ++ pairs rest
  end.

(** A round's choices: the subtree [hub] = T_u, and any grouping of its children, in any order.
    As no group exceeds k, no child does. So every deepest overfull node is allowed as u. *)
Definition allowed (U : list node) (T hub : tree) (groups : list (list tree)) : Prop :=
  In hub (subtrees T) /\ ((k < count U [hub])%nat \/ hub = T) /\
  Permutation (concat groups) (children hub) /\
  (forall G, In G groups -> count U G <= k)%nat /\
  (forall G G', In (G, G') (pairs groups) -> k < count U G + count U G')%nat.

(** The set A: the n clients of xs with the largest ℓ. Among equals the last is dropped first. *)
Fixpoint drop_nearest (xs : list node) : list node :=
  match xs with
  | [] => []
  | x :: rest => if forallb (fun y => D x <? D y) rest then rest else x :: drop_nearest rest
  end.
Definition farthest (n : nat) (xs : list node) := Nat.iter (length xs - n) drop_nearest xs.

(** Each 𝒯(G) and then each 𝒯(G, G′), with the group G that it would remove. *)
Definition candidates (U : list node) (groups : list (list tree)) : list (list tree * route) :=
  map (fun G => (G, linked (uncovered U G))) (filter (fun G => 0 <? count U G)%nat groups) ++
  map (fun '(G, G') => (G, linked (uncovered U G ++ farthest (k - count U G) (uncovered U G'))))
      (pairs groups).

Definition pays (u : node) (candidate : list tree * route) : bool :=
  let (G, t) := candidate in Qle_bool (tour_cost t) (2.5 * tree_cost (Node u G) + ℓ (snd t) / β).

(** T without the subtrees G of its node u. *)
Fixpoint prune (u : node) (G : list tree) (T : tree) : tree :=
  let (v, Ts) := T in
  Node v (if (v =? u)%nat then filter (fun S => negb (mem (root S) (map root G))) Ts
          else map (prune u G) Ts).

(** The loop's body: the first tour that pays, with the new U and T, or [None] if none pays. *)
Definition round U T hub groups : option (route * list node * tree) :=
  match find (pays (root hub)) (candidates U groups) with
  | Some (G, t) => Some (t, filter (fun v => negb (mem v (snd t))) U, prune (root hub) G T)
  | None => None
  end.

(** [rounds U T S U' T']: some allowed rounds lead from U and T to U′ and T′, and cut the tours S.
    The loop [stops] at a round that finds no tour. *)
Inductive rounds : list node -> tree -> list route -> list node -> tree -> Prop :=
| no_round U T : rounds U T [] U T
| next_round U T hub groups t U1 T1 S U' T' :
    allowed U T hub groups -> round U T hub groups = Some (t, U1, T1) ->
    rounds U1 T1 S U' T' -> rounds U T (t :: S) U' T'.
Definition stops U T := exists hub groups, allowed U T hub groups /\ round U T hub groups = None.

(** What Lemma 6 says of a tree: |U(T)| ≤ βk, and ℓ(U(T)) ≥ Δ·c(T) if |U(T)| > k/2. *)
Definition small (U : list node) (T : tree) : Prop :=
  let xs := uncovered U (children T) in
  (load xs <= β /\ (1 / 2 < load xs -> Δ * tree_cost T <= ℓ xs))%Q.

(** ** Forming the final tours (§2.5), with the repaired rule of erratum 2

    A tree lists each node's children in the order in which the search takes them. So the search
    first runs down the path of first children, whose cost is [trunk]. That path is a dearest one,
    as the text asks, if [trunk T = height T]. *)
Fixpoint postorder (T : tree) : list node := let (v, Ts) := T in flat_map postorder Ts ++ [v].
Fixpoint trunk (T : tree) : Z :=
  match T with Node _ [] => 0 | Node v (first :: _) => c v (root first) + trunk first end.
Fixpoint height (T : tree) : Z :=
  let (v, Ts) := T in fold_right Z.max 0 (map (fun S => c v (root S) + height S) Ts).

Definition is_tall (U : list node) (T : tree) : bool :=
  let xs := uncovered U (children T) in
  negb (Qle_bool (trunk T) (tree_cost T / 2 + ℓ xs / (4 * load xs))).

(** Splitting at every k-th client, with errata 4 and 5. The sequence comes in stretches of at most
    k clients: one client of the path, or those of one tree, marked if that is tall. The [current]
    piece starts from the depot [home] and takes [room] more clients. The next is a split node x. *)
Fixpoint pieces home current (room : nat) (stretches : list (bool * list node)) : list route :=
  match stretches with
  | [] => [(home, current)]
  | (tall, xs) :: later =>
    match skipn room xs with
    | [] => pieces home (current ++ xs) (room - length xs) later
    | x :: after =>
      let before := firstn room xs in
      (if tall then [(home, current); (nearest x, before)] else [(home, current ++ before)])
      ++ pieces (nearest x) (x :: after) (k - length (x :: after)) later
    end
  end.

(** The cheapest of the k offsets. *)
Definition best_offset (depot : node) stretches : list route :=
  nonempty (argmin cost [] (map (fun offset => pieces depot [] offset stretches) (seq 0 k))).

(** The sequence P′ of the path from r through xs: each node is followed by its tree's clients. *)
Definition stretch (U : list node) (T : tree) : bool * list node :=
  (is_tall U T, filter (fun v => mem v U) (flat_map postorder (children T))).
Definition sequence (U : list node) (F : forest) (r : node) (xs : list node) :=
  stretch U (Node r (F r)) :: flat_map (fun v => [(false, [v]); stretch U (Node v (F v))]) xs.
Definition final_tours U F r xs : list route := best_offset r (sequence U F r xs).

(** ** The statements *)

(** Lemma 1: lb ≤ c(S), multiplied by k. *)
Definition lemma_1_statement : Prop :=
  forall S, feasible S -> 2 * sum D clients <= Z.of_nat k * cost S.

(** p(u) is the least t at which edges of cost at most t join u to a depot or a higher client. *)
Fixpoint dearest_edge (u : node) (xs : list node) (w : node) : Z :=
  match xs with [] => c u w | x :: rest => Z.max (c u x) (dearest_edge x rest w) end.
Definition prices_statement : Prop :=
  forall u t, price u <= t <->
    exists xs w, incl xs clients /\ In w (above u) /\ dearest_edge u xs w <= t.

(** Path splitting: the clients of a path P are served for at most 2·c(P) + ℓ(P). *)
Definition path_splitting_statement : Prop :=
  forall r xs, In r depots ->
    serves (split_optimally xs) xs /\
    Z.of_nat k * cost (split_optimally xs) <= Z.of_nat k * (2 * walk r xs) + 2 * sum D xs.

(** Tree splitting is feasible and costs at most 2·c(F) + 2·lb, so at most 4·c(S). *)
Definition tree_splitting_statement : Prop :=
  forall F, cheapest_forest depots clients F ->
    feasible (tree_splitting F) /\
    Z.of_nat k * cost (tree_splitting F)
      <= Z.of_nat k * (2 * forest_cost depots F) + 4 * sum D clients /\
    forall S, feasible S -> cost (tree_splitting F) <= 4 * cost S.

(** The ratio 3.6 (ours, and not peer reviewed). F hangs the skipped clients from the depots and
    the paths, and F0 hangs all clients from the depots. *)
Definition ratio_3_6_statement : Prop :=
  forall P U F F0,
    least_assignment P U ->
    cheapest_forest (depots ++ served P) U F ->
    cheapest_forest depots clients F0 ->
    feasible (ascending_paths P F F0) /\
    forall S, feasible S -> 5 * cost (ascending_paths P F F0) <= 18 * cost S.

(** Algorithm 2 ends, whatever is chosen: there are at most |U(T)| rounds with a tour, and after
    any of them the next round has an allowed choice. So some run stops. *)
Definition pruning_ends_statement : Prop :=
  forall U T, NoDup (nodes T) ->
    (forall S U' T', rounds U T S U' T' ->
       (length S <= count U (children T))%nat /\ exists hub groups, allowed U' T' hub groups) /\
    exists S U' T', rounds U T S U' T' /\ stops U' T'.

(** Corollary 1, for one tree; the paper's is the sum over the trees. The tours serve just the
    clients that are no longer uncovered, and are paid for. *)
Definition corollary_1_statement : Prop :=
  forall U T S U' T', NoDup (nodes T) -> rounds U T S U' T' ->
    let before := uncovered U (children T) in
    let after := uncovered U' (children T') in
    Forall fits S /\ Permutation (served S ++ after) before /\ root T' = root T /\
    (cost S <= 2.5 * (tree_cost T - tree_cost T') + (ℓ before - ℓ after) / β)%Q.

(** Lemma 6. It holds wherever the loop stops, however it got there. *)
Definition lemma_6_statement : Prop := forall U' T', stops U' T' -> small U' T'.

(** Any tree can be listed trunk first, by reordering children, and it stays small. *)
Inductive reordered : tree -> tree -> Prop :=
  reorder v Ts Ts1 Ts2 :
    Forall2 reordered Ts Ts1 -> Permutation Ts1 Ts2 -> reordered (Node v Ts) (Node v Ts2).
Definition trunk_first_statement : Prop :=
  forall U T, small U T -> exists T', reordered T T' /\ small U T' /\ trunk T' = height T'.

(** Lemma 7, for the path from the depot r through xs, whose trees are as Lemma 6 leaves them. *)
Definition lemma_7_statement : Prop :=
  forall U F r xs, In r depots ->
    (forall v, In v (r :: xs) -> let T := Node v (F v) in small U T /\ trunk T = height T) ->
    let hanging := uncovered U (flat_map F (r :: xs)) in
    serves (final_tours U F r xs) (xs ++ hanging) /\
    (cost (final_tours U F r xs)
       <= 2 * walk r xs + 2.5 * forest_cost (r :: xs) F + ℓ xs + ℓ hanging / β)%Q.

End Definitions.
