# Written by crisptex. Recolours the regions of a texture of this export:
#
#     var palette = preload("{{name}}_palette.gd").new("map")
#     palette.set_color("north", Color.RED)
#
# The changes of one frame reach the GPU together.
extends RefCounted

const _DATA: ImageTexture = preload({{data}})
# By texture: the texel at which its palette starts, and its regions.
const _TEXTURES: Dictionary = {{textures}}

# The data picture, which all palettes share.
static var _image: Image
static var _is_stale := false

# Each has a name, a parent's index, bounds and a point for a label, as in the index.
var regions: Array
var _address: int
var _indices := {}
var _children: Array[Array] = []
var _colors: Array = []
var _lit := -1
var _light := Color.WHITE
var _bytes := PackedByteArray([0, 0, 0, 0])


func _init(texture: String = _TEXTURES.keys()[0]) -> void:
	assert(_TEXTURES.has(texture), "crisptex: %s has no regions; bake it with --regions" % texture)
	regions = _TEXTURES[texture].regions
	_address = _TEXTURES[texture].palette
	for index in regions.size():
		var region: Dictionary = regions[index]
		_indices[region.name] = index
		_children.append([])
		_colors.append(null if region.color == null else Color(region.color))
		if region.parent != null:
			_children[region.parent].append(index)
	if _image == null:
		_image = Image.new()
		_image.load_ktx_from_buffer(FileAccess.get_file_as_bytes(_DATA.resource_path))


# `null` gives the region its baked colours back.
func set_color(region: String, color: Variant) -> void:
	var index := _index_of(region)
	if index >= 0:
		_colors[index] = color
		_rewrite(index)


# The colour's alpha is its strength. An empty name highlights nothing.
func highlight(region: String, color := Color(1, 1, 1, 0.4)) -> void:
	var before := _lit
	_lit = -1 if region.is_empty() else _index_of(region)
	_light = color
	for index: int in [before, _lit]:
		if index >= 0:
			_rewrite(index)


# A line along the regions' borders, so many pixels wide on the screen.
func set_border(width: float, color := Color.BLACK) -> void:
	_write(_address, [color.to_rgba32() >> 8, color.a, width, 0])


func _index_of(region: String) -> int:
	if not _indices.has(region):
		push_error("crisptex: there is no region called %s" % region)
	return _indices.get(region, -1)


# Writes a region's texel, and those of all that it holds.
func _rewrite(index: int) -> void:
	var color: Variant = null
	var strength := 0.0
	var at: Variant = index
	while at != null:
		color = _colors[at] if color == null else color
		strength = _light.a if at == _lit else strength
		at = regions[at].parent
	var shown: Color = _light if color == null else color.lerp(_light, strength)
	_write(_address + 1 + index, [shown.r, shown.g, shown.b, strength if color == null else 1.0])
	for child: int in _children[index]:
		_rewrite(child)


# A texel is three pixels, each with 11 bits of every float.
func _write(address: int, floats: Array[float]) -> void:
	@warning_ignore("integer_division")
	var width := _image.get_width() / 3
	var parts: Array[Color] = [Color(), Color(), Color()]
	for channel in 4:
		_bytes.encode_float(0, floats[channel])
		for part in 3:
			parts[part][channel] = (_bytes.decode_u32(0) >> (11 * part)) & 2047
	for part in 3:
		@warning_ignore("integer_division")
		_image.set_pixel(3 * (address % width) + part, address / width, parts[part])
	if not _is_stale:
		_is_stale = true
		RenderingServer.frame_pre_draw.connect(_upload, CONNECT_ONE_SHOT)


static func _upload() -> void:
	_is_stale = false
	_DATA.update(_image)
