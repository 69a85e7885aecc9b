// A flat plate of length 2 behind a short run-up, as in NASA's Turbulence Modeling Resource. Lengths are in metres.
along = 24;   // cells along the plate
across = 30;  // cells from the plate to the top
first = 2e-5; // about the height of the cells on the plate, which is four viscous lengths

Point(1) = {-1 / 3, 0, 0}; Point(2) = {0, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {-1 / 3, 1, 0}; Point(5) = {0, 1, 0}; Point(6) = {2, 1, 0};
Line(1) = {2, 1}; Line(2) = {2, 3}; Line(3) = {5, 4}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 5, -3, -6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 7, -4, -6}; Plane Surface(2) = {2};
Transfinite Curve{1, 3} = along / 3 + 1 Using Progression 100^(3 / along);
Transfinite Curve{2, 4} = along + 1 Using Progression 200^(1 / along);
Transfinite Curve{5, 6, 7} = across + 1 Using Progression (0.4 / first)^(1 / across);
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

Physical Curve("inlet") = {5};
Physical Curve("outlet") = {7};
Physical Curve("plate") = {2};
Physical Curve("free") = {1, 3, 4};
Physical Surface("fluid") = {1, 2};
