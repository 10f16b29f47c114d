// A sand box with a loading bar in its left wall, and a thin pipe 20 cm in front, in cm: gmsh -2 loading-bar.geo
// The elements at the bar are as large as it is, so that they bear its whole stroke.
Point(1) = {0, 0, 0, 8};
Point(2) = {0, -37.5, 0, 5};
Point(3) = {0, -42.5, 0, 5};
Point(4) = {0, -80, 0, 8};
Point(5) = {90, -80, 0, 10};
Point(6) = {90, 0, 0, 10};
Point(7) = {25, -40, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
For i In {0:3}
  Point(10 + i) = {25 + 5 * Cos(i * Pi / 2), -40 + 5 * Sin(i * Pi / 2), 0};
  Point(20 + i) = {25 + 4.95 * Cos(i * Pi / 2), -40 + 4.95 * Sin(i * Pi / 2), 0};
EndFor
For i In {0:3}
  Circle(10 + i) = {10 + i, 7, 10 + (i + 1) % 4};
  Circle(20 + i) = {20 + i, 7, 20 + (i + 1) % 4};
  Line(30 + i) = {20 + i, 10 + i};
EndFor
For i In {0:3}
  Curve Loop(10 + i) = {30 + i, 10 + i, -(30 + (i + 1) % 4), -(20 + i)};
  Plane Surface(10 + i) = {10 + i};
EndFor
Curve Loop(1) = {1:6};
Curve Loop(2) = {10:13};
Plane Surface(1) = {1, 2};
Transfinite Curve{10:13, 20:23} = 11;
Transfinite Curve{30:33} = 4;
Transfinite Surface{10:13};
Physical Surface("soil") = {1};
Physical Surface("pipe") = {10:13};
Physical Curve("bar") = {2};
Physical Curve("walls") = {1, 3, 5};
Physical Curve("bottom") = {4};
Mesh.RecombineAll = 1;
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
