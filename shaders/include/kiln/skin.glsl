// Linear blend skinning.
#ifndef KILN_SKIN_GLSL
#define KILN_SKIN_GLSL

// The fifth to eighth influences of the vertex that was last read by kiln_vertex, kiln_unpack_* or kiln_pull, if its
// layout has them. They are no part of KilnVertex, which shaders may construct and store.
uvec4 kiln_joints1 = uvec4(0);
vec4 kiln_weights1 = vec4(0);

// Blends four of an array of skin matrices. For eight, add the results of two.
#define KILN_SKIN_MATRIX(matrices, joints, weights)                               \
    ((weights).x * matrices[(joints).x] + (weights).y * matrices[(joints).y] + \
     (weights).z * matrices[(joints).z] + (weights).w * matrices[(joints).w])

#endif
