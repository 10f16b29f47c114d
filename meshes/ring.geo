// A pipe of 100 mm outer diameter, in mm: gmsh -2 -setnumber wall 2 ring.geo -o ring-2.msh
DefineConstant[wall = 2];
Point(1) = {0, 0, 0};
For quarter In {0:3}
  Point(10 + quarter) = {(50 - wall) * Cos(quarter * Pi / 2), (50 - wall) * Sin(quarter * Pi / 2), 0};
  Point(20 + quarter) = {50 * Cos(quarter * Pi / 2), 50 * Sin(quarter * Pi / 2), 0};
  Line(30 + quarter) = {10 + quarter, 20 + quarter};
EndFor
For quarter In {0:3}
  next = (quarter + 1) % 4;
  Circle(10 + quarter) = {10 + quarter, 1, 10 + next};
  Circle(20 + quarter) = {20 + quarter, 1, 20 + next};
  Curve Loop(1 + quarter) = {30 + quarter, 20 + quarter, -(30 + next), -(10 + quarter)};
  Plane Surface(1 + quarter) = {1 + quarter};
EndFor
Transfinite Curve{10:13, 20:23} = 13;
Transfinite Curve{30:33} = 2;
Transfinite Surface{1:4};
Physical Surface("pipe") = {1:4};
Mesh.RecombineAll = 1;
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
