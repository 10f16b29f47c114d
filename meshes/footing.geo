// The right half of the ground under a strip footing 2 m wide, graded toward the footing's edge. In metres.
// Mesh it with: gmsh -2 footing.geo
Point(1) = {0, -5, 0};  Point(2) = {1, -5, 0};  Point(3) = {6, -5, 0};
Point(4) = {0, 0, 0};   Point(5) = {1, 0, 0};   Point(6) = {6, 0, 0};
Line(1) = {2, 1};  Line(2) = {2, 3};  Line(3) = {5, 4};  Line(4) = {5, 6};
Line(5) = {4, 1};  Line(6) = {5, 2};  Line(7) = {6, 3};
Curve Loop(1) = {-1, -6, 3, 5};  Plane Surface(1) = {1};
Curve Loop(2) = {2, -7, -4, 6};  Plane Surface(2) = {2};
Transfinite Curve{1, 3} = 8 Using Progression 1.35;
Transfinite Curve{2, 4, 5, 6, 7} = 14 Using Progression 1.3;
Transfinite Surface{1, 2};

Physical Surface("soil") = {1, 2};
Physical Curve("bottom") = {1, 2};
Physical Curve("footing") = {3};
Physical Curve("axis") = {5};
Physical Curve("right") = {7};

Mesh.RecombineAll = 1;
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;
