/* A pack's records, for C. Each has the fields of its namesake in <kiln/format/>, which says what they mean.
 * A later release may add fields at a record's end, so records are reached by `kiln_pack_record` and not by stepping.
 */
#ifndef KILN_RECORDS_H
#define KILN_RECORDS_H

#include <stdint.h>

#define KILN_NO_INDEX 0xFFFFFFFFu

/* KILN_TABLE_MESHES holds KilnMeshRecord, and so on. KILN_TABLE_WEIGHTS holds floats. */
typedef enum KilnTable {
    KILN_TABLE_ASSETS = 2,
    KILN_TABLE_BUFFERS = 3,
    KILN_TABLE_BLOBS = 4,
    KILN_TABLE_LAYOUTS = 6,
    KILN_TABLE_FIELDS = 7,
    KILN_TABLE_MODELS = 8,
    KILN_TABLE_MESHES = 9,
    KILN_TABLE_LODS = 10,
    KILN_TABLE_MORPH_TARGETS = 11,
    KILN_TABLE_NODES = 12,
    KILN_TABLE_WEIGHTS = 13,
    KILN_TABLE_SCENES = 14,
    KILN_TABLE_ROOTS = 15,
    KILN_TABLE_MATERIALS = 16,
    KILN_TABLE_MAPS = 17,
    KILN_TABLE_TEXTURES = 18,
    KILN_TABLE_CAMERAS = 19,
    KILN_TABLE_LIGHTS = 20,
    KILN_TABLE_SKINS = 21,
    KILN_TABLE_JOINTS = 22,
    KILN_TABLE_CLIPS = 23,
    KILN_TABLE_CHANNELS = 24,
    KILN_TABLE_SHADERS = 25,
    KILN_TABLE_VARIABLES = 26,
    KILN_TABLE_BINDINGS = 27,
    KILN_TABLE_MEMBERS = 28,
    KILN_TABLE_CONSTANTS = 29,
    KILN_TABLE_PROGRAMS = 30,
    KILN_TABLE_STAGES = 31,
    KILN_TABLE_INPUTS = 32,
    KILN_TABLE_VARIANTS = 33,
    KILN_TABLE_CHOICES = 34,
    KILN_TABLE_POINTEES = 35,
    KILN_TABLE_FILES = 36,
    KILN_TABLE_COLLISIONS = 37
} KilnTable;

typedef enum KilnAssetKind {
    KILN_ASSET_MODEL,
    KILN_ASSET_TEXTURE,
    KILN_ASSET_SHADER,
    KILN_ASSET_PROGRAM,
    KILN_ASSET_FILE
} KilnAssetKind;

typedef enum KilnBufferKind {
    KILN_BUFFER_VERTICES,
    KILN_BUFFER_INDICES,
    KILN_BUFFER_MESHLETS,
    KILN_BUFFER_MORPHS,
    KILN_BUFFER_TEXELS,
    KILN_BUFFER_HOST
} KilnBufferKind;

typedef enum KilnAttribute {
    KILN_ATTRIBUTE_POSITION,
    KILN_ATTRIBUTE_NORMAL,
    KILN_ATTRIBUTE_UV0,
    KILN_ATTRIBUTE_TANGENT,
    KILN_ATTRIBUTE_UV1,
    KILN_ATTRIBUTE_COLOR,
    KILN_ATTRIBUTE_JOINTS,
    KILN_ATTRIBUTE_WEIGHTS,
    KILN_ATTRIBUTE_JOINTS1,
    KILN_ATTRIBUTE_WEIGHTS1
} KilnAttribute;

typedef enum KilnEncoding {
    KILN_ENCODING_F32,
    KILN_ENCODING_F16,
    KILN_ENCODING_UNORM8,
    KILN_ENCODING_SNORM8,
    KILN_ENCODING_UNORM16,
    KILN_ENCODING_SNORM16,
    KILN_ENCODING_U8,
    KILN_ENCODING_I8,
    KILN_ENCODING_U16,
    KILN_ENCODING_I16,
    KILN_ENCODING_U32,
    KILN_ENCODING_I32,
    KILN_ENCODING_OCT8,
    KILN_ENCODING_OCT16,
    KILN_ENCODING_UNORM10,
    KILN_ENCODING_SNORM10
} KilnEncoding;

typedef enum KilnTopology { KILN_TOPOLOGY_POINTS, KILN_TOPOLOGY_LINES, KILN_TOPOLOGY_TRIANGLES } KilnTopology;

typedef enum KilnAlphaMode { KILN_ALPHA_OPAQUE, KILN_ALPHA_MASK, KILN_ALPHA_BLEND } KilnAlphaMode;

typedef enum KilnMapSlot {
    KILN_MAP_BASE_COLOR,
    KILN_MAP_METALLIC_ROUGHNESS,
    KILN_MAP_NORMAL,
    KILN_MAP_OCCLUSION,
    KILN_MAP_EMISSIVE
} KilnMapSlot;

typedef enum KilnWrap { KILN_WRAP_REPEAT, KILN_WRAP_MIRROR, KILN_WRAP_CLAMP } KilnWrap;

typedef enum KilnFilter { KILN_FILTER_NEAREST, KILN_FILTER_LINEAR, KILN_FILTER_NONE } KilnFilter;

typedef enum KilnMaterialInput {
    KILN_INPUT_TRANSMISSION,
    KILN_INPUT_CLEARCOAT,
    KILN_INPUT_CLEARCOAT_ROUGHNESS,
    KILN_INPUT_CLEARCOAT_NORMAL,
    KILN_INPUT_SHEEN_COLOR,
    KILN_INPUT_SHEEN_ROUGHNESS,
    KILN_INPUT_SPECULAR,
    KILN_INPUT_SPECULAR_COLOR,
    KILN_INPUT_THICKNESS,
    KILN_INPUT_ATTENUATION_COLOR,
    KILN_INPUT_ATTENUATION_DISTANCE,
    KILN_INPUT_IRIDESCENCE,
    KILN_INPUT_IRIDESCENCE_IOR,
    KILN_INPUT_IRIDESCENCE_THICKNESS,
    KILN_INPUT_ANISOTROPY,
    KILN_INPUT_IOR,
    KILN_INPUT_DISPERSION,
    KILN_INPUT_DIFFUSE_TRANSMISSION,
    KILN_INPUT_DIFFUSE_TRANSMISSION_COLOR
} KilnMaterialInput;

typedef enum KilnTextureRole {
    KILN_ROLE_COLOR,
    KILN_ROLE_NORMAL,
    KILN_ROLE_MASK,
    KILN_ROLE_DATA,
    KILN_ROLE_HEIGHT,
    KILN_ROLE_LUT
} KilnTextureRole;

typedef enum KilnChannelSource {
    KILN_CHANNEL_SAME,
    KILN_CHANNEL_ZERO,
    KILN_CHANNEL_ONE,
    KILN_CHANNEL_R,
    KILN_CHANNEL_G,
    KILN_CHANNEL_B,
    KILN_CHANNEL_A
} KilnChannelSource;

typedef enum KilnProjection { KILN_PROJECTION_PERSPECTIVE, KILN_PROJECTION_ORTHOGRAPHIC } KilnProjection;

typedef enum KilnLightType { KILN_LIGHT_DIRECTIONAL, KILN_LIGHT_POINT, KILN_LIGHT_SPOT } KilnLightType;

typedef enum KilnAnimatedProperty {
    KILN_ANIMATED_TRANSLATION,
    KILN_ANIMATED_ROTATION,
    KILN_ANIMATED_SCALE,
    KILN_ANIMATED_WEIGHTS
} KilnAnimatedProperty;

typedef enum KilnInterpolation {
    KILN_INTERPOLATION_STEP,
    KILN_INTERPOLATION_LINEAR,
    KILN_INTERPOLATION_CUBIC_SPLINE
} KilnInterpolation;

typedef enum KilnScalarType {
    KILN_SCALAR_F32,
    KILN_SCALAR_F16,
    KILN_SCALAR_F64,
    KILN_SCALAR_I8,
    KILN_SCALAR_U8,
    KILN_SCALAR_I16,
    KILN_SCALAR_U16,
    KILN_SCALAR_I32,
    KILN_SCALAR_U32,
    KILN_SCALAR_I64,
    KILN_SCALAR_U64,
    KILN_SCALAR_BOOLEAN,
    KILN_SCALAR_ADDRESS,
    KILN_SCALAR_STRUCTURE
} KilnScalarType;

typedef enum KilnVariableRate { KILN_RATE_VERTEX, KILN_RATE_PATCH, KILN_RATE_PRIMITIVE } KilnVariableRate;

typedef struct KilnText {
    uint32_t offset, size;
} KilnText;

typedef struct KilnRange {
    uint32_t first, count;
} KilnRange;

typedef struct KilnBox {
    float min[3], max[3];
} KilnBox;

typedef struct KilnSphere {
    float center[3], radius;
} KilnSphere;

typedef struct KilnDecoding {
    float position_offset[3], position_scale, uv0_offset[2], uv0_scale[2], uv1_offset[2], uv1_scale[2];
} KilnDecoding;

typedef struct KilnQuantizationError {
    float position, normal, uv;
} KilnQuantizationError;

typedef struct KilnValueType {
    uint8_t scalar, rows, columns, row_major;
    uint32_t array_size;
} KilnValueType;

typedef struct KilnAssetRecord {
    uint64_t id, source_size;
    KilnText name;
    uint32_t kind, index;
} KilnAssetRecord;

typedef struct KilnBufferRecord {
    uint64_t offset, size;
    uint32_t kind, stride;
} KilnBufferRecord;

typedef struct KilnBlobRecord {
    uint64_t offset, size;
    uint32_t buffer, vertex_count;
} KilnBlobRecord;

typedef struct KilnLayoutRecord {
    KilnText name;
    KilnRange fields;
    uint32_t stride, position_size;
} KilnLayoutRecord;

typedef struct KilnFieldRecord {
    uint8_t attribute, encoding, first_component, count;
    uint16_t offset, location;
} KilnFieldRecord;

typedef struct KilnModelRecord {
    KilnText name;
    KilnRange nodes, meshes, materials, scenes, skins, clips, cameras, lights;
    KilnBox box;
} KilnModelRecord;

typedef struct KilnMeshRecord {
    KilnText name;
    uint32_t layout, material, topology, vertex_count, index_count, vertex_blob, index_blob, meshlet_blob, morph_blob;
    KilnRange lods, morph_targets;
    KilnBox box;
    KilnSphere sphere;
    KilnDecoding decoding;
    KilnQuantizationError error;
} KilnMeshRecord;

typedef struct KilnLodRecord {
    uint32_t first_index, index_count;
    float error;
} KilnLodRecord;

typedef struct KilnMorphTargetRecord {
    KilnText name;
    float weight;
} KilnMorphTargetRecord;

typedef struct KilnNodeRecord {
    KilnText name, extras;
    uint32_t parent;
    KilnRange meshes;
    uint32_t skin, camera, light;
    KilnRange weights;
    uint16_t in_default_scene, sheared;
    float translation[3], rotation[4], scale[3], world[16];
} KilnNodeRecord;

typedef struct KilnSceneRecord {
    KilnText name;
    KilnRange roots;
} KilnSceneRecord;

typedef struct KilnRootRecord {
    uint32_t node;
} KilnRootRecord;

typedef struct KilnMaterialRecord {
    KilnText name, extensions;
    float base_color[4], emissive[3], emissive_strength, metallic, roughness, normal_scale, occlusion_strength;
    uint32_t alpha_mode;
    float alpha_cutoff;
    uint16_t double_sided, unlit;
    uint32_t maps[5];
} KilnMaterialRecord;

typedef struct KilnMapRecord {
    uint32_t texture;
    uint8_t uv_set, wrap_u, wrap_v, mag_filter, min_filter, mip_filter;
    uint16_t padding;
    float offset[2], scale[2], rotation;
} KilnMapRecord;

/* kiln_pack_texture_depth gives the field that follows these in C++. */
typedef struct KilnTextureRecord {
    KilnText name;
    uint32_t format, role, width, height, level_count, layer_count, cube, blob;
    uint8_t swizzle[4];
    float psnr;
} KilnTextureRecord;

typedef struct KilnCameraRecord {
    KilnText name;
    uint32_t projection;
    float y_fov, aspect_ratio, x_mag, y_mag, z_near, z_far;
} KilnCameraRecord;

typedef struct KilnLightRecord {
    KilnText name;
    uint32_t type;
    float color[3], intensity, range, inner_cone_angle, outer_cone_angle;
} KilnLightRecord;

typedef struct KilnSkinRecord {
    KilnText name;
    KilnRange joints;
} KilnSkinRecord;

typedef struct KilnJointRecord {
    uint32_t node;
    float inverse_bind[16];
} KilnJointRecord;

typedef struct KilnClipRecord {
    KilnText name;
    KilnRange channels;
    float duration;
    uint32_t blob;
    float error;
} KilnClipRecord;

typedef struct KilnChannelRecord {
    uint32_t node, property, interpolation, key_count, width, first_time, first_value;
} KilnChannelRecord;

typedef struct KilnShaderRecord {
    KilnText name, entry_point;
    uint32_t stage, blob;
    KilnRange variables, bindings, constants, members;
    KilnText push_name;
    KilnRange push_members;
    uint32_t push_offset, push_size, workgroup_size[3];
} KilnShaderRecord;

typedef struct KilnVariableRecord {
    KilnText name;
    KilnValueType type;
    uint32_t location;
    uint8_t component, rate, is_output, is_used;
} KilnVariableRecord;

typedef struct KilnBindingRecord {
    KilnText name;
    uint32_t set, binding, descriptor_type, count, size, image_shape;
    KilnRange members;
    uint32_t count_constant;
    int32_t count_step;
} KilnBindingRecord;

typedef struct KilnMemberRecord {
    KilnText name;
    KilnValueType type;
    uint32_t depth, offset, size, array_stride, matrix_stride;
} KilnMemberRecord;

typedef struct KilnConstantRecord {
    KilnText name;
    KilnValueType type;
    uint32_t id, default_bits[2];
} KilnConstantRecord;

typedef struct KilnPointeeRecord {
    KilnText name;
    uint32_t shader;
    KilnRange members;
    uint32_t size;
} KilnPointeeRecord;

typedef struct KilnProgramRecord {
    KilnText name;
    KilnRange stages;
    uint32_t layout;
} KilnProgramRecord;

typedef struct KilnStageRecord {
    uint32_t shader;
} KilnStageRecord;

typedef struct KilnInputRecord {
    uint32_t material, input, map;
    float factor[3];
} KilnInputRecord;

typedef struct KilnVariantRecord {
    KilnText name;
    uint32_t model;
    KilnRange choices;
} KilnVariantRecord;

typedef struct KilnChoiceRecord {
    uint32_t mesh, material;
} KilnChoiceRecord;

typedef struct KilnFileRecord {
    KilnText name;
    uint64_t size;
    uint32_t blob, padding;
} KilnFileRecord;

typedef struct KilnCollisionRecord {
    uint32_t node, vertex_count, index_count, blob;
    KilnBox box;
} KilnCollisionRecord;

#endif
