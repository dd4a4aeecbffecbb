// Written by crisptex. Add it to an object with a renderer, and fill in the three files.
// The data is kept as .bytes so that no importer touches it.
using System;
using System.Collections.Generic;
using UnityEngine;

[ExecuteAlways, RequireComponent(typeof(Renderer))]
public class CrispTexture : MonoBehaviour
{
    public Shader shader;
    public TextAsset data;
    public TextAsset sheet;
    [Tooltip("The texture's place in the JSON index.")]
    public int id;
    [Tooltip("The texture's tints, in the order of the index. One with no alpha stays as baked.")]
    public Color tint1 = Color.clear, tint2 = Color.clear, tint3 = Color.clear;

    // One copy of a picture on the GPU, for all the objects that show it.
    class Picture
    {
        public TextAsset file;
        public Texture2D texture;
        public int users;
    }

    static readonly Dictionary<TextAsset, Picture> pictures = new Dictionary<TextAsset, Picture>();

    Material material;
    Picture heldData, heldSheet;
    // What the material was last given. A value that a script sets on the material itself then stays.
    (int, Color, Color, Color)? applied;

    void OnEnable() { Apply(); }

    // The fields may be set at any time, in the inspector or by a script.
    void LateUpdate() { Apply(); }

    void OnDisable() { Release(); }

    void Apply()
    {
        if (material != null && (material.shader != shader || heldData.file != data || heldSheet.file != sheet)) Release();
        if (shader == null || data == null || sheet == null) return;
        if (material == null)
        {
            heldData = Hold(data, TextureFormat.RGBAFloat, FilterMode.Point);
            heldSheet = Hold(sheet, TextureFormat.RGBAHalf, FilterMode.Bilinear);
            material = new Material(shader) { hideFlags = HideFlags.DontSave };
            material.SetTexture("crisp_data", heldData.texture);
            material.SetTexture("crisp_sheet", heldSheet.texture);
            GetComponent<Renderer>().sharedMaterial = material;
        }
        var wanted = (id, tint1, tint2, tint3);
        if (applied.Equals(wanted)) return;
        applied = wanted;
        material.SetFloat("crisp_id", id);
        material.SetVector("crisp_tint_1", tint1);
        material.SetVector("crisp_tint_2", tint2);
        material.SetVector("crisp_tint_3", tint3);
    }

    void Release()
    {
        if (material == null) return;
        DestroyImmediate(material);
        Drop(heldData);
        Drop(heldSheet);
        material = null;
        applied = null;
    }

    static Picture Hold(TextAsset file, TextureFormat format, FilterMode filter)
    {
        if (!pictures.TryGetValue(file, out Picture picture))
        {
            picture = new Picture { file = file, texture = Load(file.bytes, format, filter) };
            pictures.Add(file, picture);
        }
        picture.users++;
        return picture;
    }

    static void Drop(Picture picture)
    {
        if (--picture.users > 0) return;
        pictures.Remove(picture.file);
        DestroyImmediate(picture.texture);
    }

    // Reads a KTX2 file of one uncompressed level.
    static Texture2D Load(byte[] file, TextureFormat format, FilterMode filter)
    {
        int width = BitConverter.ToInt32(file, 20), height = BitConverter.ToInt32(file, 24);
        var texture = new Texture2D(width, height, format, false, true) { filterMode = filter, hideFlags = HideFlags.DontSave };
        texture.SetPixelData(file, 0, (int)BitConverter.ToInt64(file, 80));
        texture.Apply(false, true);
        return texture;
    }
}
