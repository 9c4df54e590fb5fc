(** * The hypotheses can be met: each theorem, applied to an instance *)

From Cvrp Require Import Certificates.
From Cvrp Require Theorems.

Definition manhattan (points : list (Z * Z)) : list (list Z) :=
  map (fun p => map (fun q => Z.abs (fst p - fst q) + Z.abs (snd p - snd q)) points) points.

Ltac compute_it := vm_compute; easy.

(** Two depots, seven clients and k = 3. Two paths skip two clients. *)
Module AscendingPaths.
  Definition points := [(0, 0); (12, 0); (8, 4); (9, 5); (1, 6); (12, 4); (7, 3); (1, 5); (7, 4)].
  Open Scope nat_scope.
  #[local] Instance town : instance := of_matrix (manhattan points) [0; 1] 3.
  Example ok : valid town.
  Proof. apply is_valid_sound. compute_it. Qed.

  Definition P := [(1, [5; 2; 8]); (0, [7; 4])].
  Definition U := [3; 6].
  Definition F := of_trees [Node 2 [Node 3 []]; Node 8 [Node 6 []]].
  Definition F0 := of_trees
    [Node 0 [Node 7 [Node 4 []]]; Node 1 [Node 5 [Node 2 [Node 3 []; Node 8 [Node 6 []]]]]].
  Definition solution := [(0, [4; 7]); (1, [2; 8; 6]); (1, [3; 5])].

  Example P_is_least : least_assignment P U.
  Proof. apply (is_least_sound (ok := ok) _ _ [0; 0; 2; 0; 0; 0; 2; 4; 0]%Z). compute_it. Qed.

  Example F_is_cheapest : cheapest_forest (depots ++ served P) U F.
  Proof. apply (is_cheapest_sound _ _ _ [([3], 2%Z); ([6], 1%Z)]). compute_it. Qed.

  Example F0_is_cheapest : cheapest_forest depots clients F0.
  Proof.
    apply (is_cheapest_sound _ _ _ (combine
      [[4]; [7]; [4; 7]; [2]; [6]; [8]; [2; 6; 8]; [3]; [2; 3; 6; 8]; [5]]
      [1; 1; 5; 1; 1; 1; 1; 2; 2; 4]%Z)). compute_it.
  Qed.

  Example solution_is_feasible : feasible solution.
  Proof. apply is_feasible_sound. compute_it. Qed.

  Example answer : ascending_paths P F F0 = [(1, [5; 2]); (1, [3; 8; 6]); (0, [7; 4])].
  Proof. compute_it. Qed.
  Close Scope nat_scope.

  Example costs : map cost [ascending_paths P F F0; tree_splitting F0; solution] = [50; 54; 48].
  Proof. compute_it. Qed.

  Example lemma_1_applies : 2 * sum D clients <= 3 * cost solution.
  Proof. exact (Theorems.lemma_1 _ ok _ solution_is_feasible). Qed.

  Example prices_applies :
    exists xs w, incl xs clients /\ In w (above 8%nat) /\ dearest_edge 8%nat xs w <= 4.
  Proof. apply (Theorems.prices _ ok). compute_it. Qed.

  Example path_splitting_applies :
    3 * cost (split_optimally clients) <= 3 * (2 * walk O clients) + 2 * sum D clients.
  Proof. apply (Theorems.path_splitting _ ok). now left. Qed.

  Example tree_splitting_applies : cost (tree_splitting F0) <= 4 * cost solution.
  Proof. apply (Theorems.tree_splitting _ ok _ F0_is_cheapest), solution_is_feasible. Qed.

  Example ratio_3_6_applies :
    feasible (ascending_paths P F F0) /\ 5 * cost (ascending_paths P F F0) <= 18 * cost solution.
  Proof.
    destruct (Theorems.ratio_3_6 _ ok _ _ _ _ P_is_least F_is_cheapest F0_is_cheapest).
    auto using solution_is_feasible.
  Qed.
End AscendingPaths.

(** One depot, far from the clients, and k = 7. Two chains of 4 clients below node 9 give a tour
    𝒯(G, G′), and a chain of 7 a tour 𝒯(G). The tree left has 4 uncovered clients, more than k/2. *)
Module Pruning.
  Definition ray (n : nat) (dx dy : Z) :=
    map (fun i => (1000 + dx * Z.of_nat i, dy * Z.of_nat i)) (seq 1 n).
  Definition points :=
    [(0, 0); (1000, 0)] ++ ray 7 1 0 ++ ray 1 0 1 ++ ray 4 0 2 ++ ray 4 1 1 ++ ray 2 (-1) 0.
  Open Scope nat_scope.
  #[local] Instance town : instance := of_matrix (manhattan points) [0] 7.
  Example ok : valid town.
  Proof. apply is_valid_sound. compute_it. Qed.

  Fixpoint chain (v n : nat) := match n with 0 => [] | S m => [Node v (chain (S v) m)] end.
  Definition T := Node 1 (chain 2 7 ++ [Node 9 (chain 10 4 ++ chain 14 4)] ++ chain 18 2).
  Definition U := seq 2 18.
  Definition tours := [(0, [10; 11; 12; 13; 15; 16; 17]); (0, seq 2 7)].
  Definition T' := Node 1 (Node 9 (chain 14 4) :: chain 18 2).
  Definition U' := [9; 14; 18; 19].

  Example T_is_a_tree : NoDup (nodes T).
  Proof. apply all_distinct_sound. compute_it. Qed.

  Example run : rounds U T tours U' T' /\ stops U' T'.
  Proof.
    apply (replay_sound [(9, [[10]; [14]]); (1, [[2]; [9; 18]]); (1, [[9; 18]])]). compute_it.
  Qed.

  Example pruning_ends_applies : length tours <= count U (children T).
  Proof. now apply (proj1 (Theorems.pruning_ends _ ok U T T_is_a_tree) _ U' T'), run. Qed.

  Example corollary_1_applies :
    (cost tours <= 2.5 * (tree_cost T - tree_cost T') + (ℓ U - ℓ U') / β)%Q.
  Proof. apply (Theorems.corollary_1 _ ok _ _ _ _ _ T_is_a_tree (proj1 run)). Qed.

  Example lemma_6_applies : (load U' <= β /\ Δ * tree_cost T' <= ℓ U')%Q.
  Proof.
    destruct (Theorems.lemma_6 _ ok _ _ (proj2 run)) as [Hload Hshare].
    split; [exact Hload | apply Hshare; compute_it].
  Qed.

  Example trunk_first_applies : exists T1, reordered T' T1 /\ small U' T1 /\ trunk T1 = height T1.
  Proof. apply (Theorems.trunk_first _ ok), (Theorems.lemma_6 _ ok), run. Qed.
End Pruning.

(** A path through clients 1 and 2, and k = 7. Client 1 has a tall tree with 3 uncovered clients.
    Client 2 has a short one with 4, more than k/2, and client 7 in that tree is covered. *)
Module FinalTours.
  Definition points := [(0, 0); (1000, 0); (1000, 10); (0, 500); (0, 502); (1, 500);
                        (1001, 10); (1000, 12); (1000, 13); (999, 10); (998, 10)].
  Open Scope nat_scope.
  #[local] Instance town : instance := of_matrix (manhattan points) [0] 7.
  Example ok : valid town.
  Proof. apply is_valid_sound. compute_it. Qed.

  Definition F := of_trees [Node 1 [Node 3 [Node 4 []; Node 5 []]];
                            Node 2 [Node 7 [Node 8 []]; Node 6 []; Node 9 [Node 10 []]]].
  Definition U := [3; 4; 5; 6; 8; 9; 10].
  Definition path := [1; 2].

  Example its_sequence : sequence U F 0 path
    = [(false, []); (false, [1]); (true, [4; 5; 3]); (false, [2]); (false, [8; 6; 10; 9])].
  Proof. compute_it. Qed.

  Example lemma_7_applies : let tours := final_tours U F 0 path in
    serves tours [1; 2; 3; 4; 5; 8; 6; 9; 10] /\
    (cost tours <= 2 * walk O path + 2.5 * forest_cost (O :: path) F + ℓ path + ℓ U / β)%Q.
  Proof.
    apply (Theorems.lemma_7 _ ok U F 0 path); [now left|]. intros v [<-|[<-|[<-|[]]]]; compute_it.
  Qed.
End FinalTours.
