// A concrete pipe, 1 m across, in 3 m of fill over 3 m of clay. In metres. Mesh it with: gmsh -2 layers.geo
half = 8; fill = 3; depth = 6; level = -1.8; radius = 0.5; wall = 0.08;

Point(1) = {-half, -depth, 0};  Point(2) = {half, -depth, 0};  Point(3) = {half, -fill, 0};
Point(4) = {half, 0, 0};        Point(5) = {-half, 0, 0};      Point(6) = {-half, -fill, 0};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {6, 3};

Point(9) = {0, level, 0};
For i In {0:3}
  Point(10 + i) = {radius * Cos(i * Pi/2), level + radius * Sin(i * Pi/2), 0};
  Point(20 + i) = {(radius - wall) * Cos(i * Pi/2), level + (radius - wall) * Sin(i * Pi/2), 0};
EndFor
For i In {0:3}
  Circle(10 + i) = {10 + i, 9, 10 + (i + 1) % 4};
  Circle(20 + i) = {20 + i, 9, 20 + (i + 1) % 4};
EndFor
Curve Loop(1) = {1, 2, -7, 6};  Curve Loop(2) = {7, 3, 4, 5};  Curve Loop(3) = {10:13};  Curve Loop(4) = {20:23};
Plane Surface(1) = {1};  Plane Surface(2) = {2, 3};  Plane Surface(3) = {3, 4};
Transfinite Curve{10:13, 20:23} = 9;
Transfinite Curve{1, 4, 7} = 33;
Transfinite Curve{2, 3, 5, 6} = 7;
Transfinite Surface{1};

Physical Surface("clay") = {1};
Physical Surface("fill") = {2};
Physical Surface("pipe") = {3};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2, 3};
Physical Curve("top") = {4};
Physical Curve("left") = {5, 6};

Mesh.RecombineAll = 1;
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
