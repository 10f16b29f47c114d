// A semicircular arch of 50 mm mean radius, in mm: gmsh -2 -setnumber wall 4 arch.geo -o arch-4.msh
DefineConstant[wall = 4];
Point(1) = {0, 0, 0};
For side In {0:1}
  r = 50 + (side - 0.5) * wall;
  Point(2 + 3 * side) = {r, 0, 0};
  Point(3 + 3 * side) = {0, r, 0};
  Point(4 + 3 * side) = {-r, 0, 0};
  Circle(1 + 2 * side) = {2 + 3 * side, 1, 3 + 3 * side};
  Circle(2 + 2 * side) = {3 + 3 * side, 1, 4 + 3 * side};
EndFor
Line(5) = {2, 5};
Line(6) = {4, 7};
Curve Loop(1) = {5, 3, 4, -6, -2, -1};
Plane Surface(1) = {1};
Transfinite Curve{1:4} = 21;
Transfinite Curve{5, 6} = 2;
Transfinite Surface{1} = {2, 5, 7, 4};
Physical Surface("arch") = {1};
Physical Curve("feet") = {5, 6};
Mesh.RecombineAll = 1;
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
