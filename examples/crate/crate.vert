#version 450

layout(location = 0) in vec3 inPosition;
layout(location = 1) in vec2 inTexCoord;
layout(location = 0) out vec2 uv;

layout(push_constant) uniform Push {
    mat4 model_view_projection;
};

void main() {
    uv = inTexCoord;
    gl_Position = model_view_projection * vec4(inPosition, 1);
}
