// A tank with a pipe, under a blanket of foam. In millimetres. Mesh it with: gmsh -2 foam.geo
width = 500; depth = 600; cover = 200; radius = 50; wall = 2;
above = 30; thickness = 120;               // the soil over the foam, and the foam
far = 50; near = 10;                       // element sizes

levels[] = {-depth, -above - thickness, -above, 0};
For i In {0:3}
  Point(1 + i) = {-width/2, levels[i], 0, far};
  Point(5 + i) = {width/2, levels[i], 0, far};
  Line(1 + i) = {1 + i, 5 + i};
EndFor
For i In {0:2}
  Line(41 + i) = {1 + i, 2 + i};
  Line(45 + i) = {5 + i, 6 + i};
  Curve Loop(1 + i) = {1 + i, 45 + i, -(2 + i), -(41 + i)};
EndFor

level = -cover - radius;
Point(9) = {0, level, 0};
For i In {0:3}
  Point(10 + i) = {radius * Cos(i * Pi/2), level + radius * Sin(i * Pi/2), 0, near};
  Point(20 + i) = {(radius - wall) * Cos(i * Pi/2), level + (radius - wall) * Sin(i * Pi/2), 0, near};
  Line(30 + i) = {20 + i, 10 + i};
EndFor
For i In {0:3}
  Circle(10 + i) = {10 + i, 9, 10 + (i + 1) % 4};
  Circle(20 + i) = {20 + i, 9, 20 + (i + 1) % 4};
  Curve Loop(10 + i) = {30 + i, 10 + i, -(30 + (i + 1) % 4), -(20 + i)};
  Plane Surface(10 + i) = {10 + i};
EndFor
Curve Loop(4) = {10:13};
Plane Surface(1) = {1, 4};  Plane Surface(2) = {2};  Plane Surface(3) = {3};
Transfinite Curve{10:13, 20:23} = 9;
Transfinite Curve{30:33} = 2;
Transfinite Curve{1:4, 41, 45} = 13;
Transfinite Curve{42, 46} = 9;
Transfinite Curve{43, 47} = 3;
Transfinite Surface{2, 3, 10:13};

Physical Surface("soil") = {1, 3};
Physical Surface("foam") = {2};
Physical Surface("pipe") = {10:13};

Mesh.RecombineAll = 1;
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
