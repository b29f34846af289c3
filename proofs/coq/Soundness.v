(** If the checker accepts, the claim is true. *)

From Coq Require Import QArith Qround List Bool FMapPositive Lqa Lia.
From Exactlex Require Import Model Checker.
Import ListNotations.
Open Scope Q_scope.

Local Opaque Qred.

Lemma less_true p q : less p q = true -> p < q.
Proof.
  unfold less. intros H. apply Qnot_le_lt. intros L. apply Qle_bool_iff in L. rewrite L in H. discriminate.
Qed.

Lemma Qle_bool_false p q : Qle_bool p q = false -> q < p.
Proof. intros H. apply less_true. unfold less. now rewrite H. Qed.

(** Turns the boolean facts in the context into propositions. *)
Ltac facts := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_true_iff in H; destruct H
  | H : Qle_bool _ _ = true |- _ => apply Qle_bool_iff in H
  | H : Qle_bool _ _ = false |- _ => apply Qle_bool_false in H
  | H : Qeq_bool _ _ = true |- _ => apply Qeq_bool_iff in H
  | H : less _ _ = true |- _ => apply less_true in H
  end.

(** * Vectors *)

Lemma dot_nil a : dot a [] = 0.
Proof. now destruct a. Qed.

Lemma dot_add_multiple y a : forall b x, dot (add_multiple y a b) x == y * dot a x + dot b x.
Proof.
  induction a as [|c a IH]; intros b x; [simpl; lra|].
  destruct x as [|v x]; [rewrite !dot_nil; lra|].
  destruct b as [|d b]; simpl; rewrite IH.
  - rewrite Qred_correct. simpl. lra.
  - destruct (Qeq_bool c 0) eqn:E; facts; [rewrite E | rewrite Qred_correct]; lra.
Qed.

Lemma dot_times y a x : dot (times y a) x == y * dot a x.
Proof. unfold times. rewrite dot_add_multiple. simpl. lra. Qed.

Lemma dot_zero a : is_zero a = true -> forall x, dot a x == 0.
Proof.
  induction a as [|c a IH]; intros H [|v x]; simpl in *; try lra.
  facts. rewrite H, IH by assumption. lra.
Qed.

Lemma dot_same a b x : same a b = true -> dot a x == dot b x.
Proof. intros H. apply dot_zero with (x := x) in H. rewrite dot_add_multiple in H. lra. Qed.

Lemma is_whole_true c : is_whole c = true -> whole c.
Proof. unfold is_whole. intros H. facts. now exists (Qfloor c). Qed.

Lemma integral_whole vars x : Forall2 fits vars x -> forall a, integral vars a = true -> whole (dot a x).
Proof.
  induction 1 as [|var v vars x [_ Hv] _ IH]; intros [|c a] H; try now exists 0%Z.
  simpl in H. apply andb_true_iff in H as [Hc Ha]. destruct (IH a Ha) as [rest Hrest].
  apply orb_true_iff in Hc as [Hc|Hc]; facts.
  - exists rest. simpl. rewrite Hc, Hrest. lra.
  - destruct (Hv H) as [p Hp], (is_whole_true c H0) as [q Hq].
    exists (q * p + rest)%Z. simpl. now rewrite inject_Z_plus, inject_Z_mult, Hp, Hq, Hrest.
Qed.

(** * States. A point is [inside] one when it obeys every bound there. *)

Definition inside (x : list Q) (st : state) : Prop := forall f r, PositiveMap.find f st = Some r -> holds x r.

Lemma inside_add x st f r : inside x st -> holds x r -> inside x (PositiveMap.add f r st).
Proof.
  intros Hst Hr g s. destruct (Pos.eq_dec g f) as [->|N].
  - rewrite PositiveMap.gss. now intros [= <-].
  - rewrite PositiveMap.gso by assumption. apply Hst.
Qed.

Lemma inside_learn x st f r up v :
  inside x st -> holds x r -> sign up * dot (coefficients r) x <= sign up * v -> inside x (learn st f r up v).
Proof.
  intros Hst [Hl Hu] H. apply inside_add; [assumption|].
  destruct up; simpl in H; split; simpl; try assumption; intros b [= <-].
  - destruct (upper r) as [u|]; [specialize (Hu u eq_refl); destruct (Qle_bool u v)|]; lra.
  - destruct (lower r) as [l|]; [specialize (Hl l eq_refl); destruct (Qle_bool v l)|]; lra.
Qed.

Lemma subtract_sound x st : inside x st -> forall ts rest total rest' total',
  subtract st ts rest total = Some (rest', total') -> dot rest x + total <= dot rest' x + total'.
Proof.
  intros Hst. induction ts as [|[f y] ts IH]; simpl; intros rest total rest' total' H.
  - injection H as <- <-. lra.
  - destruct (Qeq_bool y 0); [now apply IH|].
    destruct (PositiveMap.find f st) as [r|] eqn:F; [|discriminate]. destruct (Hst f r F) as [Hl Hu].
    destruct (Qle_bool 0 y) eqn:S; facts;
      [destruct (upper r) as [b|]; [specialize (Hu b eq_refl)|discriminate]
      |destruct (lower r) as [b|]; [specialize (Hl b eq_refl)|discriminate]];
      apply IH in H; rewrite dot_add_multiple, Qred_correct in H; nra.
Qed.

Lemma bound_sound x st a ts total : inside x st -> bound st a ts = Some total -> dot a x <= total.
Proof.
  unfold bound. intros Hst H.
  destruct (subtract st ts a 0) as [[rest partial]|] eqn:First; [|discriminate].
  destruct (subtract st (numbered 1 rest) rest partial) as [[nothing result]|] eqn:Second; [|discriminate].
  destruct (is_zero nothing) eqn:Z; [|discriminate]. injection H as <-.
  apply (subtract_sound x st Hst) in First, Second. rewrite (dot_zero _ Z) in Second. lra.
Qed.

Lemma whole_floor v t : whole v -> v <= t -> v <= inject_Z (Qfloor t).
Proof.
  intros [z Hz] H. rewrite Hz in *. rewrite <- Zle_Qle, <- (Qfloor_Z z). now apply Qfloor_resp_le.
Qed.

Lemma whole_sign up v : whole v -> whole (sign up * v).
Proof. intros [z Hz]. destruct up; [exists z | exists (- z)%Z; rewrite inject_Z_opp]; unfold sign; lra. Qed.

Lemma follows_sound vars x st rounds r up v divisor ts :
  Forall2 fits vars x -> inside x st -> follows vars st rounds r up v divisor ts = true ->
  sign up * dot (coefficients r) x <= sign up * v.
Proof.
  unfold follows. intros Hx Hst H. apply andb_true_iff in H as [Hd H].
  destruct (bound st _ ts) as [total|] eqn:B; [|discriminate].
  apply (bound_sound x) in B; [|assumption]. rewrite dot_times in B. facts.
  assert (L : sign up * dot (coefficients r) x <= total / divisor) by (apply Qle_shift_div_l; lra).
  destruct rounds; facts; [apply whole_floor in L; [|eauto using whole_sign, integral_whole]|]; lra.
Qed.

(** A split leaves no gap. *)
Lemma split_cases vars x st f r up k :
  Forall2 fits vars x -> inside x st -> holds x r -> integral vars (coefficients r) = true ->
  inside x (learn st f r up (inject_Z k)) \/ inside x (learn st f r (negb up) (beyond up k)).
Proof.
  intros Hx Hst Hr Hi. destruct (integral_whole vars x Hx _ Hi) as [z Hz].
  destruct up;
    [assert (C : (z <= k \/ k + 1 <= z)%Z) by lia | assert (C : (k <= z \/ z <= k - 1)%Z) by lia];
    rewrite !Zle_Qle in C; (destruct C; [left|right]); apply inside_learn; try assumption;
    unfold beyond, sign, negb; lra.
Qed.

Lemma hull_holds x a b : same (coefficients a) (coefficients b) = true -> holds x a \/ holds x b -> holds x (hull a b).
Proof.
  intros S H. apply (dot_same _ _ x) in S. unfold holds, between, hull, weaker in *. simpl. split; intros v.
  - destruct (lower a) as [p|], (lower b) as [q|]; try discriminate. intros [= <-].
    destruct (Qle_bool p q) eqn:E; facts; destruct H as [[H _]|[H _]]; specialize (H _ eq_refl); lra.
  - destruct (upper a) as [p|], (upper b) as [q|]; try discriminate. intros [= <-].
    destruct (Qle_bool p q) eqn:E; facts; destruct H as [[_ H]|[_ H]]; specialize (H _ eq_refl); lra.
Qed.

(** * The rules. A point that the goal does not cover can be in no closed case. *)

Definition uncovered (g : option goal) (x : list Q) : Prop :=
  match g with Some g => dot (cost g) x < least g | None => True end.

Definition true_of (x : list Q) (o : outcome) : Prop :=
  match o with Refused => True | Closed => False | Reported r => holds x r end.

Lemma covers_sound g x st : uncovered g x -> inside x st -> covers g st = true -> False.
Proof.
  unfold covers. intros Hg Hst H. destruct g as [g|]; [|discriminate].
  destruct (PositiveMap.find (key g) st) as [[a [l|] u]|] eqn:F; try discriminate.
  destruct (Hst _ _ F) as [Hl _]. specialize (Hl l eq_refl). facts.
  apply (dot_same _ _ x) in H. simpl in *. lra.
Qed.

Lemma with_form_sound x st f continue :
  inside x st -> (forall r, holds x r -> true_of x (continue r)) -> true_of x (with_form st f continue).
Proof. unfold with_form. intros Hst H. destruct (PositiveMap.find f st) eqn:F; simpl; eauto. Qed.

Lemma run_sound vars g x : Forall2 fits vars x -> uncovered g x ->
  forall p st, inside x st -> true_of x (run vars g p st).
Proof.
  intros Hx Hg.
  induction p as [ts| |f a next IH|rounds f up v d ts next IH|f up k first IH1 next IH2
                 |f up k target first IH1 second IH2 next IH3|target];
    intros st Hst; cbn [run]; try (apply with_form_sound; [assumption|]; intros r Hr).
  - destruct (bound st [] ts) as [total|] eqn:B; [|exact I]. destruct (less total 0) eqn:L; [|exact I].
    apply (bound_sound x) in B; [|assumption]. facts. simpl in *. lra.
  - destruct (covers g st) eqn:C; [|exact I]. exact (covers_sound g x st Hg Hst C).
  - apply IH, inside_add; [assumption|]. split; discriminate.
  - destruct (follows vars st rounds r up v d ts) eqn:F; [|exact I].
    apply IH, inside_learn; eauto using follows_sound.
  - destruct (integral vars (coefficients r)) eqn:Hi; [|exact I].
    destruct (run vars g first _) eqn:R; try exact I.
    destruct (split_cases vars x st f r up k Hx Hst Hr Hi) as [H|H]; [|now apply IH2].
    apply IH1 in H. now rewrite R in H.
  - destruct (integral vars (coefficients r)) eqn:Hi; [|exact I].
    destruct (run vars g first _) as [| |a] eqn:R1; try exact I.
    destruct (run vars g second _) as [| |b] eqn:R2; try exact I.
    destruct (same (coefficients a) (coefficients b)) eqn:S; [|exact I].
    apply IH3, inside_add, hull_holds; try assumption.
    destruct (split_cases vars x st f r up k Hx Hst Hr Hi) as [H|H];
      [left; apply IH1 in H; now rewrite R1 in H | right; apply IH2 in H; now rewrite R2 in H].
  - exact Hr.
Qed.

(** * Every solution is inside the first state *)

Lemma inside_store x rs : Forall (holds x) rs -> forall f, inside x (store f rs).
Proof.
  induction 1; intros f; simpl; [|now apply inside_add].
  intros g r. rewrite PositiveMap.gempty. discriminate.
Qed.

Lemma dot_unit before v after : dot (repeat 0 (length before) ++ [1]) (before ++ v :: after) == v.
Proof. induction before; simpl; [|rewrite IHbefore]; lra. Qed.

Lemma variable_rows_hold vars x : Forall2 fits vars x ->
  forall before, Forall (holds (before ++ x)) (variable_rows (repeat 0 (length before)) vars).
Proof.
  induction 1 as [|var v vars x [[Hl Hu] _] _ IH]; intros before; simpl; constructor.
  - split; simpl; intros b Hb; rewrite dot_unit; auto.
  - specialize (IH (before ++ [v])). now rewrite <- app_assoc, app_length, Nat.add_comm in IH.
Qed.

Lemma scaled_holds x r : holds x r -> holds x (scaled r).
Proof.
  intros [Hl Hu]. unfold scaled. set (s := _ # 1). assert (0 < s) by reflexivity.
  split; cbn [lower upper coefficients]; intros b Hb; rewrite dot_times.
  - destruct (lower r) as [l|]; [|discriminate]. injection Hb as <-. specialize (Hl l eq_refl). nra.
  - destruct (upper r) as [u|]; [|discriminate]. injection Hb as <-. specialize (Hu u eq_refl). nra.
Qed.

Lemma start_inside m x : solution m x -> inside x (start m).
Proof.
  intros [Hx Hrows]. apply inside_store. rewrite !Forall_app. repeat split.
  - exact (variable_rows_hold _ _ Hx []).
  - apply Forall_map. eapply Forall_impl; [apply scaled_holds|assumption].
  - repeat constructor; discriminate.
Qed.

Lemma closed_excludes m g p x :
  is_closed (run (variables m) g p (start m)) = true -> solution m x -> uncovered g x -> False.
Proof.
  intros C S Hg. pose proof (run_sound _ g x (proj1 S) Hg p _ (start_inside m x S)) as H.
  now destruct (run (variables m) g p (start m)).
Qed.

(** * Witnesses *)

Lemma is_between_true low high v : is_between low high v = true -> between low high v.
Proof. unfold is_between. intros H. facts. split; intros b ->; now facts. Qed.

Lemma all_fit_true vars : forall x, all_fit vars x = true -> Forall2 fits vars x.
Proof.
  induction vars as [|var vars IH]; intros [|v x] H; try discriminate; constructor; simpl in H; facts; auto.
  split; [now apply is_between_true|]. intros E. rewrite E in *. now apply is_whole_true.
Qed.

Lemma is_solution_true m x : is_solution m x = true -> solution m x.
Proof.
  unfold is_solution. intros H. facts. split; [now apply all_fit_true|].
  apply Forall_forall. intros r Hr. rewrite forallb_forall in H0. now apply is_between_true, H0.
Qed.

(** * The theorems *)

Theorem infeasible_sound m p : check_infeasible m p = true -> infeasible m.
Proof. intros C x S. exact (closed_excludes m None p x C S I). Qed.

Theorem optimal_sound m z x p : check_optimal m z x p = true -> optimum m z.
Proof.
  unfold check_optimal. intros H. apply andb_true_iff in H as [H C]. apply andb_true_iff in H as [S V].
  split; [exists x; split; [now apply is_solution_true | now facts]|].
  intros y Sy. pose proof (closed_excludes m _ p y C Sy) as N.
  cbn [uncovered goal_of cost least] in N. rewrite dot_times in N. apply Qnot_lt_le in N.
  assert (0 < cost_size m) by reflexivity. unfold value, cost_scale in *. destruct (maximize m); nra.
Qed.
