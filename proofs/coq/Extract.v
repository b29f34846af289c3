(** Prints what the theorems assume, and extracts the checker. Numbers stay Coq's own binary ones. *)

From Coq Require Import Extraction ExtrOcamlBasic.
From Exactlex Require Import Checker Soundness.

Print Assumptions infeasible_sound.
Print Assumptions optimal_sound.

Extraction "verified.ml" check_infeasible check_optimal.
