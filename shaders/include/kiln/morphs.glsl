// Applies the morph targets of a mesh that was cooked with `--morphs sparse`.
#ifndef KILN_MORPHS_GLSL
#define KILN_MORPHS_GLSL

struct KilnMorphMove {
    vec3 position;
    vec3 normal;
    vec3 tangent;
    uint target;
};

KilnMorphMove kiln_decode_morph_move(uvec3 position, uvec3 rest) {
    ivec3 tangent = ivec3(uvec3(rest.z) << uvec3(22, 12, 2)) >> 22;
    return KilnMorphMove(uintBitsToFloat(position), vec3(unpackHalf2x16(rest.x), unpackHalf2x16(rest.y).x),
                         vec3(tangent) * (2.0 / 511.0), rest.y >> 16);
}

// Adds to the three vec3s `to_position`, `to_normal` and `to_tangent`. `vertex` counts from the mesh's first.
// WORD(n) gives uint n of the mesh's GpuMesh::morphs, and WEIGHT(n) the weight of its target n.
#define KILN_APPLY_MORPHS(WORD, WEIGHT, vertex, to_position, to_normal, to_tangent)                  \
    for (uint kiln_at = WORD(uint(vertex)), kiln_end = WORD((uint(vertex) + 1u));                    \
         kiln_at + 6u <= kiln_end; kiln_at += 6u) {                                                  \
        KilnMorphMove kiln_move = kiln_decode_morph_move(                                            \
            uvec3(WORD(kiln_at), WORD((kiln_at + 1u)), WORD((kiln_at + 2u))),                        \
            uvec3(WORD((kiln_at + 3u)), WORD((kiln_at + 4u)), WORD((kiln_at + 5u))));                \
        float kiln_weight = WEIGHT(kiln_move.target);                                                \
        to_position += kiln_weight * kiln_move.position;                                             \
        to_normal += kiln_weight * kiln_move.normal;                                                 \
        to_tangent += kiln_weight * kiln_move.tangent;                                               \
    }

#endif
