// The shock-tube tank with its 2 mm pipe, in millimetres, with unstructured quadrilaterals in the soil.
// Mesh it with: gmsh -2 tank.geo
width = 500; depth = 600; cover = 200; radius = 50; wall = 2;
far = 50; near = 10;                       // element sizes

Point(1) = {-width/2, -depth, 0, far};  Point(2) = {width/2, -depth, 0, far};
Point(3) = {width/2, 0, 0, far};        Point(4) = {-width/2, 0, 0, far};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Curve Loop(1) = {1:4};

// The wall is four mapped quarters, one element thick.
level = -cover - radius;
Point(5) = {0, level, 0};
For i In {0:3}
  Point(10 + i) = {radius * Cos(i * Pi/2), level + radius * Sin(i * Pi/2), 0, near};
  Point(20 + i) = {(radius - wall) * Cos(i * Pi/2), level + (radius - wall) * Sin(i * Pi/2), 0, near};
  Line(30 + i) = {20 + i, 10 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Circle(10 + i) = {10 + i, 5, 10 + next};
  Circle(20 + i) = {20 + i, 5, 20 + next};
  Curve Loop(10 + i) = {30 + i, 10 + i, -(30 + next), -(20 + i)};
  Plane Surface(10 + i) = {10 + i};
  Transfinite Surface{10 + i};
EndFor
Transfinite Curve{10:13, 20:23} = 9;
Transfinite Curve{30:33} = 2;
Curve Loop(2) = {10:13};
Plane Surface(1) = {1, 2};
Transfinite Curve{1, 3} = 11;
Transfinite Curve{2, 4} = 13;

Physical Surface("soil") = {1};
Physical Surface("pipe") = {10:13};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Curve("bore") = {20:23};

Mesh.RecombineAll = 1;                     // quadrilaterals only
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;            // 8 nodes rather than 9
