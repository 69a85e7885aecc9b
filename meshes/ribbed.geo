// A planar channel with square ribs on its floor. Lengths are in millimetres.
// Each number here is a key of the case, as in: --set geometry.parameters.rib_height=1.5
SetFactory("OpenCASCADE");

height = 5;
rib_height = 1;
rib_width = 1;
pitch = 10;
ribs = 3;
size = 0.6;  // of the cells

length = (ribs + 2) * pitch;
Rectangle(1) = {0, 0, 0, length, height};
For i In {1:ribs}
  Rectangle(1 + i) = {i * pitch - rib_width / 2, 0, 0, rib_width, rib_height};
EndFor
BooleanDifference(100) = {Surface{1}; Delete;}{Surface{2:ribs + 1}; Delete;};

e = 1e-3;
Physical Curve("inlet") = Curve In BoundingBox{-e, -e, -e, e, height + e, e};
Physical Curve("outlet") = Curve In BoundingBox{length - e, -e, -e, length + e, height + e, e};
Physical Curve("floor") = Curve In BoundingBox{-e, -e, -e, length + e, rib_height + e, e};
Physical Curve("roof") = Curve In BoundingBox{-e, height - e, -e, length + e, height + e, e};
Physical Surface("fluid") = {100};

// The flow separates at the ribs' edges, so the cells are smallest there.
Mesh.MeshSizeMax = size;
MeshSize{Point In BoundingBox{e, -e, -e, length - e, e, e}} = size / 3;
MeshSize{Point In BoundingBox{e, e, -e, length - e, rib_height + e, e}} = size / 10;
