// Written by crisptex. Add it to an object with a renderer, and fill in the three files.
// The data is kept as .bytes so that no importer touches it.
using System;
using UnityEngine;

[ExecuteAlways, RequireComponent(typeof(Renderer))]
public class CrispTexture : MonoBehaviour
{
    public Shader shader;
    public TextAsset data;
    public TextAsset sheet;
    [Tooltip("The texture's place in the JSON index.")]
    public int id;

    Material material;

    void OnEnable()
    {
        if (shader == null || data == null || sheet == null) return;
        material = new Material(shader) { hideFlags = HideFlags.DontSave };
        material.SetTexture("crisp_data", Load(data.bytes, TextureFormat.RGBAFloat, FilterMode.Point));
        material.SetTexture("crisp_sheet", Load(sheet.bytes, TextureFormat.RGBAHalf, FilterMode.Bilinear));
        material.SetFloat("crisp_id", id);
        GetComponent<Renderer>().sharedMaterial = material;
    }

    void OnDisable()
    {
        if (material == null) return;
        DestroyImmediate(material.GetTexture("crisp_data"));
        DestroyImmediate(material.GetTexture("crisp_sheet"));
        DestroyImmediate(material);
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
