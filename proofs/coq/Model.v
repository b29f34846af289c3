(** Linear models, and what the claims about them mean. A sceptic needs to read only this file and the
    two theorems that end Soundness.v. *)

From Coq Require Import QArith List.
Import ListNotations.
Open Scope Q_scope.

(** Coefficients and points list the variables in order. Missing entries count as 0. *)
Fixpoint dot (a x : list Q) : Q :=
  match a, x with
  | c :: a', v :: x' => c * v + dot a' x'
  | _, _ => 0
  end.

Record row := Row { coefficients : list Q; lower : option Q; upper : option Q }.

Record variable := Var { is_integer : bool; at_least : option Q; at_most : option Q }.

Record model := Model {
  variables : list variable;
  rows : list row;
  objective : list Q;
  constant : Q;
  maximize : bool
}.

Definition between (low high : option Q) (v : Q) : Prop :=
  (forall l, low = Some l -> l <= v) /\ (forall u, high = Some u -> v <= u).

Definition whole (v : Q) : Prop := exists z : Z, v == inject_Z z.

Definition fits (var : variable) (v : Q) : Prop :=
  between (at_least var) (at_most var) v /\ (is_integer var = true -> whole v).

Definition holds (x : list Q) (r : row) : Prop := between (lower r) (upper r) (dot (coefficients r) x).

Definition solution (m : model) (x : list Q) : Prop := Forall2 fits (variables m) x /\ Forall (holds x) (rows m).

Definition value (m : model) (x : list Q) : Q := dot (objective m) x + constant m.

Definition infeasible (m : model) : Prop := forall x, ~ solution m x.

Definition optimum (m : model) (z : Q) : Prop :=
  (exists x, solution m x /\ value m x == z) /\
  (forall x, solution m x -> if maximize m then value m x <= z else z <= value m x).
