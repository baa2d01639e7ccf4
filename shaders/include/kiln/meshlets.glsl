// The records of GpuMesh::meshlets, for a std430 buffer.
#ifndef KILN_MESHLETS_GLSL
#define KILN_MESHLETS_GLSL

struct KilnMeshlet {
    vec4 sphere;  // Centre and radius.
    vec4 cone;    // Axis and cutoff.
    uint vertex_count;
    uint triangle_count;
    uint vertices[64];   // Vertex numbers in the mesh.
    uint triangles[93];  // Three bytes for each triangle: positions in `vertices`.
    uint padding;
};

// These are macros, because a function would copy the whole meshlet.
#define KILN_MESHLET_CORNER(meshlet, corner) ((meshlet.triangles[(corner) / 4u] >> ((corner) % 4u * 8u)) & 0xFFu)

// A triangle's three positions in `meshlet.vertices`.
#define KILN_MESHLET_TRIANGLE(meshlet, triangle)                                                              \
    uvec3(KILN_MESHLET_CORNER(meshlet, (triangle) * 3u), KILN_MESHLET_CORNER(meshlet, (triangle) * 3u + 1u), \
          KILN_MESHLET_CORNER(meshlet, (triangle) * 3u + 2u))

// True if every triangle faces away from `eye`, which is in the mesh's own space.
bool kiln_meshlet_faces_away(vec4 sphere, vec4 cone, vec3 eye) {
    vec3 ray = sphere.xyz - eye;
    return dot(ray, cone.xyz) >= cone.w * length(ray) + sphere.w;
}

#endif
