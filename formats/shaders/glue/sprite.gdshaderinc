// As the sprite's `billboard`, which Godot does not tell a shader.
uniform int crisp_billboard : hint_range(0, 2) = 0;
uniform bool crisp_double_sided = true;

void vertex() {
    if (crisp_billboard != 0) {
        mat3 facing = mat3(MAIN_CAM_INV_VIEW_MATRIX);
        if (crisp_billboard == 2) {
            vec3 up = vec3(0.0, 1.0, 0.0);
            vec3 right = normalize(cross(up, facing[2]));
            facing = mat3(right, up, cross(right, up));
        }
        vec3 scale = vec3(length(MODEL_MATRIX[0].xyz), length(MODEL_MATRIX[1].xyz), length(MODEL_MATRIX[2].xyz));
        MODELVIEW_MATRIX = VIEW_MATRIX * mat4(vec4(facing[0] * scale.x, 0.0), vec4(facing[1] * scale.y, 0.0), vec4(facing[2] * scale.z, 0.0), MODEL_MATRIX[3]);
        MODELVIEW_NORMAL_MATRIX = mat3(MODELVIEW_MATRIX);
    }
}
