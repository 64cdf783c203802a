// An arched roadway in dipping, layered rock. The origin is the middle of its floor.
SetFactory("OpenCASCADE");
DefineConstant[ dip = 5, fine = 0.2 ];
half = 30; radius = 2.5; legs = 0.75; slope = Tan(dip * Pi / 180);

// Boundaries between the layers, on the roadway's axis, from the top down.
levels[] = {half, 6.75, 3.75, 1.75, 0.75, -0.75, -half};
For i In {0:6}
  rise = (i == 0 || i == 6) ? 0 : half * slope;
  Point(10 + i) = {-half, levels[i] - rise, 0};
  Point(20 + i) = {half, levels[i] + rise, 0};
  Line(10 + i) = {10 + i, 20 + i};
EndFor
For i In {0:5}
  Line(20 + i) = {10 + i, 11 + i};
  Line(30 + i) = {20 + i, 21 + i};
EndFor
For i In {0:5}
  Curve Loop(10 * i + 10) = {10 + i, 30 + i, -(11 + i), -(20 + i)};
  Plane Surface(1 + i) = {10 * i + 10};
EndFor

Point(101) = {radius, 0, 0}; Point(102) = {radius, legs, 0}; Point(103) = {0, legs + radius, 0};
Point(104) = {-radius, legs, 0}; Point(105) = {-radius, 0, 0}; Point(106) = {0, legs, 0};
Line(101) = {101, 102}; Circle(102) = {102, 106, 103}; Circle(103) = {103, 106, 104};
Line(104) = {104, 105}; Line(105) = {105, 101};
Curve Loop(101) = {101:105};
Plane Surface(101) = {101};
Delete { Point{106}; }

// The roadway cuts three layers. Each piece keeps its layer, and the pieces inside also make the roadway.
BooleanFragments{ Surface{1:6, 101}; Delete; }{ }
For i In {0:5}
  layer~{i}[] = {};
EndFor
all[] = Surface{:};
For j In {0:#all[] - 1}
  centre[] = CenterOfMass Surface{all[j]};
  For i In {0:5}
    If (centre[1] - slope * centre[0] < levels[i] && centre[1] - slope * centre[0] > levels[i + 1])
      layer~{i}[] += all[j];
    EndIf
  EndFor
EndFor
Physical Surface("sandstone") = {layer_0[], layer_5[]};
Physical Surface("siltstone") = {layer_1[]};
Physical Surface("mudstone") = {layer_2[], layer_4[]};
Physical Surface("coal") = {layer_3[]};
Physical Surface("roadway") = Surface In BoundingBox{-radius - 0.1, -0.1, -1, radius + 0.1, legs + radius + 0.1, 1};

Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.2 * Abs(Sqrt(x^2 + (y - %g)^2) - %g)", fine, legs + 0.5, radius - 0.2);
Background Field = 1;
Mesh.MeshSizeMax = 4;
Mesh.MeshSizeExtendFromBoundary = 0;
