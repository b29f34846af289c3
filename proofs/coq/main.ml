(* Reads the words that translate.py writes, and prints the verified checker's verdict on each certificate. *)

open Verified

let word () = Scanf.scanf " %s" (fun w -> w)

(* Numbers come in binary, which is how Coq builds them. *)
let positive bits =
  if bits.[0] <> '1' then failwith "not a positive number";
  let rest = String.sub bits 1 (String.length bits - 1) in
  String.fold_left (fun p -> function '0' -> XO p | '1' -> XI p | _ -> failwith "not a bit") XH rest

let key () = positive (word ())

let integer () =
  match word () with
  | "0" -> Z0
  | w when w.[0] = '-' -> Zneg (positive (String.sub w 1 (String.length w - 1)))
  | w -> Zpos (positive w)

let number () = let qnum = integer () in { qnum; qden = key () }
let flag () = bool_of_string (word ())
let optional () = if flag () then Some (number ()) else None

let many item =
  let rec gather found = if flag () then gather (item () :: found) else List.rev found in
  gather []

let variable () =
  let is_integer = flag () in let at_least = optional () in
  { is_integer; at_least; at_most = optional () }

let row () =
  let coefficients = many number in let lower = optional () in
  { coefficients; lower; upper = optional () }

let model () =
  let variables = many variable in let rows = many row in
  let objective = many number in let constant = number () in
  { variables; rows; objective; constant; maximize = flag () }

let terms () = many (fun () -> let f = key () in (f, number ()))

let rec proof () =
  match word () with
  | "empty" -> Empty (terms ())
  | "covered" -> Covered
  | "report" -> Report (key ())
  | "form" -> let f = key () in let a = many number in Form (f, a, proof ())
  | ("combine" | "round") as rule ->
      let f = key () in let up = flag () in let v = number () in let divisor = number () in let ts = terms () in
      Combine (rule = "round", f, up, v, divisor, ts, proof ())
  | "split" ->
      let f = key () in let up = flag () in let k = integer () in let first = proof () in
      (match word () with
       | "closed" -> Split (f, up, k, first, proof ())
       | _ -> let target = key () in let second = proof () in Join (f, up, k, target, first, second, proof ()))
  | _ -> failwith "unknown step"

let rec serve () =
  let answer valid = print_endline (if valid then "VALID" else "INVALID"); serve () in
  match word () with
  | "" -> ()
  | "infeasible" -> let m = model () in answer (check_infeasible m (proof ()))
  | "optimal" ->
      let m = model () in let z = number () in let x = many number in
      answer (check_optimal m z x (proof ()))
  | _ -> failwith "unknown claim"

let () = serve ()
