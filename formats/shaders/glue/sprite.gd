# Written by crisptex. Attach it to a Sprite3D that has a `_sprite.tres` as its `material_override`.
# It passes on `billboard` and `double_sided`, which Godot gives only to the sprite's own material.
@tool
extends Sprite3D

var _own: ShaderMaterial


func _process(_delta: float) -> void:
	_pass_on(&"crisp_billboard", billboard, BaseMaterial3D.BILLBOARD_DISABLED)
	_pass_on(&"crisp_double_sided", double_sided, true)


func _pass_on(parameter: StringName, value: Variant, default: Variant) -> void:
	var given := material_override as ShaderMaterial
	if given == null:
		return
	var current: Variant = given.get_shader_parameter(parameter)
	if (default if current == null else current) == value:
		return
	# Other sprites may share the material.
	if given != _own:
		_own = given.duplicate()
		material_override = _own
	_own.set_shader_parameter(parameter, value)
