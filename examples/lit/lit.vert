#version 450

layout(location = 0) in vec3 inPosition;
layout(location = 1) in vec3 inNormal;
layout(location = 2) in vec3 inColor;
layout(location = 3) in vec2 inTexCoord;

layout(location = 0) out vec3 normal;
layout(location = 1) out vec3 color;
layout(location = 2) out vec2 uv;

layout(set = 0, binding = 0) uniform Camera {
    mat4 model;
    mat4 view;
    mat4 projection;
};

void main() {
    normal = mat3(model) * inNormal;
    color = inColor;
    uv = inTexCoord;
    gl_Position = projection * view * model * vec4(inPosition, 1);
}
