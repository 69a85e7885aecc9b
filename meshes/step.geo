// A backward-facing step of height 1. The defaults are Driver and Seegmiller's channel, as NASA models it.
upstream = 110;  // the length of the walls before the step
downstream = 50;
height = 8;      // of the channel before the step
first = 0.004;   // about the height of the cells on the walls
cells = 12;      // across half of the channel

Point(1) = {-upstream, 1, 0}; Point(2) = {0, 1, 0}; Point(3) = {0, 0, 0}; Point(4) = {downstream, 0, 0};
Point(5) = {downstream, 1, 0}; Point(6) = {downstream, 1 + height, 0}; Point(7) = {0, 1 + height, 0};
Point(8) = {-upstream, 1 + height, 0};
Line(1) = {2, 1}; Line(2) = {3, 2}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {7, 6};
Line(7) = {7, 8}; Line(8) = {1, 8}; Line(9) = {2, 7}; Line(10) = {2, 5};
Curve Loop(1) = {1, 8, -7, -9}; Plane Surface(1) = {1};
Curve Loop(2) = {10, 5, -6, -9}; Plane Surface(2) = {2};
Curve Loop(3) = {3, 4, -10, -2}; Plane Surface(3) = {3};
Transfinite Curve{1, 7} = 2 * cells + 1 Using Progression (upstream / 0.3)^(0.5 / cells);
Transfinite Curve{3, 6, 10} = 3.5 * cells + 1 Using Progression (downstream / 0.4)^(1 / 3.5 / cells);
Transfinite Curve{5, 8, 9} = 3 * cells + 1 Using Bump 1.5 * first * cells / height / 4;
Transfinite Curve{2, 4} = 1.5 * cells + 1 Using Bump first * cells;
Transfinite Surface{1, 2, 3};
Recombine Surface{1, 2, 3};

Physical Curve("inlet") = {8};
Physical Curve("outlet") = {4, 5};
Physical Curve("floor") = {3};
Physical Curve("walls") = {1, 2, 6, 7};
Physical Surface("fluid") = {1, 2, 3};
