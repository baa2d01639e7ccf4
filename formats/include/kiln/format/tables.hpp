// The list of a pack's tables.
#pragma once

#include <kiln/format/container.hpp>
#include <kiln/format/geometry.hpp>
#include <kiln/format/scene.hpp>
#include <kiln/format/shaders.hpp>

namespace kiln {

/// Every table, each held as an `Of<Record>`.
template <template <class> class Of>
struct Tables {
    Of<char> strings;
    Of<AssetRecord> assets;
    Of<BufferRecord> buffers;
    Of<BlobRecord> blobs;
    Of<ChunkRecord> chunks;
    Of<LayoutRecord> layouts;
    Of<FieldRecord> fields;
    Of<ModelRecord> models;
    Of<MeshRecord> meshes;
    Of<LodRecord> lods;
    Of<MorphTargetRecord> morph_targets;
    Of<NodeRecord> nodes;
    Of<float> weights;
    Of<SceneRecord> scenes;
    Of<RootRecord> roots;
    Of<MaterialRecord> materials;
    Of<MapRecord> maps;
    Of<TextureRecord> textures;
    Of<CameraRecord> cameras;
    Of<LightRecord> lights;
    Of<SkinRecord> skins;
    Of<JointRecord> joints;
    Of<ClipRecord> clips;
    Of<ChannelRecord> channels;
    Of<ShaderRecord> shaders;
    Of<VariableRecord> variables;
    Of<BindingRecord> bindings;
    Of<MemberRecord> members;
    Of<ConstantRecord> constants;
    Of<ProgramRecord> programs;
    Of<StageRecord> stages;
    Of<InputRecord> inputs;
    Of<VariantRecord> variants;
    Of<ChoiceRecord> choices;
    Of<PointeeRecord> pointees;
    Of<FileRecord> files;
    Of<CollisionRecord> collisions;
};

}  // namespace kiln
