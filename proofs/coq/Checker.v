(** The linear rules of docs/certificate.md, as a function. The steps come nested, one subtree a case. *)

From Coq Require Import QArith Qround List Bool FMapPositive.
From Exactlex Require Import Model.
Import ListNotations.
Open Scope Q_scope.

Definition terms := list (positive * Q).

(** Form number f of the certificate has the key f + 1. [up] is true for "<=". *)
Inductive proof :=
| Empty (ts : terms)
| Covered
| Form (f : positive) (a : list Q) (next : proof)
| Combine (rounds : bool) (f : positive) (up : bool) (v divisor : Q) (ts : terms) (next : proof)
| Split (f : positive) (up : bool) (k : Z) (first next : proof)
| Join (f : positive) (up : bool) (k : Z) (target : positive) (first second next : proof)
| Report (target : positive).  (* ends a half of a Join *)

Definition state := PositiveMap.t row.

Inductive outcome := Refused | Closed | Reported (r : row).

(** * Vectors *)

Fixpoint add_multiple (y : Q) (a b : list Q) : list Q :=
  match a, b with
  | [], _ => b
  | c :: a', [] => Qred (y * c) :: add_multiple y a' []
  | c :: a', d :: b' => (if Qeq_bool c 0 then d else Qred (y * c + d)) :: add_multiple y a' b'
  end.

Definition times (y : Q) (a : list Q) := add_multiple y a [].
Definition is_zero (a : list Q) := forallb (fun c => Qeq_bool c 0) a.
Definition same (a b : list Q) := is_zero (add_multiple (-1) a b).
Definition is_whole (c : Q) := Qeq_bool c (inject_Z (Qfloor c)).
Definition less (p q : Q) := negb (Qle_bool q p).

Fixpoint integral (vars : list variable) (a : list Q) : bool :=
  match vars, a with
  | var :: vars', c :: a' => (Qeq_bool c 0 || is_integer var && is_whole c) && integral vars' a'
  | _, _ => true
  end.

(** * Combining *)

(** Takes each multiple off [rest], and adds its bound to [total]. *)
Fixpoint subtract (st : state) (ts : terms) (rest : list Q) (total : Q) : option (list Q * Q) :=
  match ts with
  | [] => Some (rest, total)
  | (f, y) :: ts' =>
      if Qeq_bool y 0 then subtract st ts' rest total else
      match PositiveMap.find f st with
      | None => None
      | Some r =>
          match (if Qle_bool 0 y then upper r else lower r) with
          | None => None
          | Some b => subtract st ts' (add_multiple (- y) (coefficients r) rest) (Qred (total + y * b))
          end
      end
  end.

Fixpoint numbered (f : positive) (a : list Q) : terms :=
  match a with [] => [] | c :: a' => (f, c) :: numbered (Pos.succ f) a' end.

(** An upper bound on [goal]. What the terms leave is taken from the variables' own forms. *)
Definition bound (st : state) (goal : list Q) (ts : terms) : option Q :=
  match subtract st ts goal 0 with
  | None => None
  | Some (rest, total) =>
      match subtract st (numbered 1 rest) rest total with
      | Some (nothing, result) => if is_zero nothing then Some result else None
      | None => None
      end
  end.

Definition tighten (r : row) (up : bool) (v : Q) : row :=
  if up
  then Row (coefficients r) (lower r) (Some match upper r with Some u => if Qle_bool u v then u else v | None => v end)
  else Row (coefficients r) (Some match lower r with Some l => if Qle_bool v l then l else v | None => v end) (upper r).

Definition learn (st : state) (f : positive) (r : row) (up : bool) (v : Q) : state :=
  PositiveMap.add f (tighten r up v) st.

Definition sign (up : bool) : Q := if up then 1 else -1.

Definition follows (vars : list variable) (st : state) rounds (r : row) up (v divisor : Q) ts : bool :=
  less 0 divisor &&
  match bound st (times (sign up * divisor) (coefficients r)) ts with
  | None => false
  | Some total =>
      if rounds : bool
      then integral vars (coefficients r) && Qle_bool (inject_Z (Qfloor (total / divisor))) (sign up * v)
      else Qle_bool (total / divisor) (sign up * v)
  end.

Definition beyond (up : bool) (k : Z) : Q := inject_Z (if up then k + 1 else k - 1).

Definition weaker (up : bool) (p q : option Q) : option Q :=
  match p, q with
  | Some a, Some b => Some (if Qle_bool a b then if up then b else a else if up then a else b)
  | _, _ => None
  end.

Definition hull (r s : row) := Row (coefficients r) (weaker false (lower r) (lower s)) (weaker true (upper r) (upper s)).

(** * The rules. A case is covered once form [key], which must be [cost], is at least [least]. *)

Record goal := Goal { key : positive; cost : list Q; least : Q }.

Definition covers (g : option goal) (st : state) : bool :=
  match g with
  | None => false
  | Some g =>
      match PositiveMap.find (key g) st with
      | Some (Row a (Some l) _) => same a (cost g) && Qle_bool (least g) l
      | _ => false
      end
  end.

Definition with_form (st : state) (f : positive) (continue : row -> outcome) : outcome :=
  match PositiveMap.find f st with Some r => continue r | None => Refused end.

Fixpoint run (vars : list variable) (g : option goal) (p : proof) (st : state) : outcome :=
  match p with
  | Empty ts => match bound st [] ts with Some total => if less total 0 then Closed else Refused | None => Refused end
  | Covered => if covers g st then Closed else Refused
  | Form f a next => run vars g next (PositiveMap.add f (Row a None None) st)
  | Combine rounds f up v divisor ts next =>
      with_form st f (fun r =>
        if follows vars st rounds r up v divisor ts then run vars g next (learn st f r up v) else Refused)
  | Split f up k first next =>
      with_form st f (fun r =>
        if integral vars (coefficients r) then
          match run vars g first (learn st f r up (inject_Z k)) with
          | Closed => run vars g next (learn st f r (negb up) (beyond up k))
          | _ => Refused
          end
        else Refused)
  | Join f up k target first second next =>
      with_form st f (fun r =>
        if integral vars (coefficients r) then
          match run vars g first (learn st f r up (inject_Z k)),
                run vars g second (learn st f r (negb up) (beyond up k)) with
          | Reported a, Reported b =>
              if same (coefficients a) (coefficients b)
              then run vars g next (PositiveMap.add target (hull a b) st) else Refused
          | _, _ => Refused
          end
        else Refused)
  | Report target => with_form st target Reported
  end.

(** * The forms that a proof starts with *)

Definition denominators (a : list Q) : Z := fold_right (fun c => Z.lcm (Zpos (Qden (Qred c)))) 1%Z a.
Definition numerators (a : list Q) : Z := fold_right (fun c => Z.gcd (Qnum (Qred c))) 0%Z a.
Definition listed (side : option Q) : list Q := match side with Some v => [v] | None => [] end.
Definition positive_or_one (z : Z) : positive := match z with Zpos p => p | _ => 1 end.

Definition scaled (r : row) : row :=
  let s := Zpos (positive_or_one (denominators (listed (lower r) ++ listed (upper r) ++ coefficients r))) # 1 in
  Row (times s (coefficients r)) (option_map (Qmult s) (lower r)) (option_map (Qmult s) (upper r)).

Fixpoint variable_rows (zeros : list Q) (vars : list variable) : list row :=
  match vars with
  | [] => []
  | var :: vars' => Row (zeros ++ [1]) (at_least var) (at_most var) :: variable_rows (0 :: zeros) vars'
  end.

Definition cost_size (m : model) : Q :=
  Zpos (positive_or_one (denominators (objective m))) # positive_or_one (numerators (objective m)).
Definition cost_scale (m : model) : Q := if maximize m then - cost_size m else cost_size m.

Fixpoint store (f : positive) (rs : list row) : state :=
  match rs with [] => PositiveMap.empty row | r :: rs' => PositiveMap.add f r (store (Pos.succ f) rs') end.

Definition start (m : model) : state :=
  store 1 (variable_rows [] (variables m) ++ map scaled (rows m) ++ [Row (times (cost_scale m) (objective m)) None None]).

(** * The claims *)

Definition is_closed (o : outcome) := match o with Closed => true | _ => false end.

Definition check_infeasible (m : model) (p : proof) : bool := is_closed (run (variables m) None p (start m)).

Definition is_between (low high : option Q) (v : Q) : bool :=
  match low with Some l => Qle_bool l v | None => true end && match high with Some u => Qle_bool v u | None => true end.

Fixpoint all_fit (vars : list variable) (x : list Q) : bool :=
  match vars, x with
  | [], [] => true
  | var :: vars', v :: x' =>
      is_between (at_least var) (at_most var) v && (negb (is_integer var) || is_whole v) && all_fit vars' x'
  | _, _ => false
  end.

Definition is_solution (m : model) (x : list Q) : bool :=
  all_fit (variables m) x && forallb (fun r => is_between (lower r) (upper r) (dot (coefficients r) x)) (rows m).

Definition goal_of (m : model) (z : Q) : goal :=
  Goal (Pos.of_succ_nat (length (variables m) + length (rows m)))
       (times (cost_scale m) (objective m)) (cost_scale m * (z - constant m)).

Definition check_optimal (m : model) (z : Q) (x : list Q) (p : proof) : bool :=
  is_solution m x && Qeq_bool (value m x) z && is_closed (run (variables m) (Some (goal_of m z)) p (start m)).
