\ A convex quadratic row. The ellipse holds five integer points.
Subject To
 ellipse: - 3 x - 2 y + [ 3 x ^2 - 2 x * y + 2 y ^2 ] <= 0
Bounds
 x free
 y free
General
 x y
End
