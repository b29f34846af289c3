\ The greatest point is (1, 3). In doubles, (0.7 - 0.4) / 0.1 is just below 3, so its floor is 2.
Subject To
 mix: 0.4 x + 0.1 y <= 0.7
Bounds
 0 <= x <= 1
 0 <= y <= 9
General
 x y
End
