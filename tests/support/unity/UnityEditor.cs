// The part of UnityEditor that the shipped scripts use, as declared in Unity 2022.3 and 6000.0.
// Only what the installer calls does anything: it works on the files under ./Assets.
using System;
using System.IO;
using System.Linq;
using UnityEditor.AssetImporters;
using UnityEngine;
using UnityEngine.SceneManagement;
using Object = UnityEngine.Object;

namespace UnityEditor
{
    public class InitializeOnLoadMethodAttribute : Attribute { }
    public sealed class MenuItem : Attribute {
        public MenuItem(string itemName) { }
    }
    public enum PlayModeStateChange { EnteredEditMode }
    public enum ModelImporterMeshCompression { Off }
    public enum ModelImporterIndexFormat { Auto }
    public enum ModelImporterNormals { Import, None }
    public enum ModelImporterTangents { None }
    public enum ModelImporterAnimationType { None }
    public enum ModelImporterMaterialImportMode { None }
    public enum TextureImporterType { Default }
    public enum TextureImporterShape { Texture2D }
    public enum TextureImporterAlphaSource { FromInput }
    public enum TextureImporterNPOTScale { None, ToNearest }
    public enum TextureImporterCompression { CompressedHQ }
    public enum TextureImporterFormat { ASTC_6x6 }
    public sealed class EditorApplication {
        public delegate void CallbackFunction();
        public static CallbackFunction delayCall;
        public static bool isPlayingOrWillChangePlaymode { get; }
        public static event Action<PlayModeStateChange> playModeStateChanged;
    }
    public sealed class AssetDatabase {
        public static string[] GetAllAssetPaths() =>
            Directory.GetFiles("Assets", "*", SearchOption.AllDirectories);
        public static string GUIDToAssetPath(string guid) => GetAllAssetPaths().FirstOrDefault(
            path => File.Exists(path + ".meta") && File.ReadAllText(path + ".meta").Contains(guid)
        ) ?? "";
        public static bool DeleteAsset(string path) {
            Directory.Delete(path, true);
            File.Delete(path + ".meta");
            return true;
        }
        public static void Refresh() { }
        public static extern void SaveAssets();
        public static extern bool IsValidFolder(string path);
        public static extern string CreateFolder(string parentFolder, string newFolderName);
        public static extern void CreateAsset(Object asset, string path);
        public static extern T LoadAssetAtPath<T>(string assetPath) where T : Object;
        public static extern Object[] LoadAllAssetsAtPath(string assetPath);
    }
    public class EditorUtility {
        public static extern void SetDirty(Object target);
    }
    public sealed class PlayerSettings {
        public static ColorSpace colorSpace { get; set; }
    }
    public sealed class PrefabUtility {
        public static extern GameObject SaveAsPrefabAsset(
            GameObject instanceRoot, string assetPath);
        public static extern Object InstantiatePrefab(Object asset, Scene destinationScene);
    }
    public class AssetPostprocessor {
        public string assetPath { get; set; }
        public AssetImporter assetImporter { get; }
        public AssetImportContext context { get; }
        public virtual extern uint GetVersion();
    }
    public class AssetImporter : Object {
        public string userData { get; set; }
        public static extern AssetImporter GetAtPath(string path);
        public extern void SaveAndReimport();
    }
    public class ModelImporter : AssetImporter {
        public float globalScale { get; set; }
        public bool useFileScale { get; set; }
        public bool bakeAxisConversion { get; set; }
        public bool isReadable { get; set; }
        public bool generateSecondaryUV { get; set; }
        public bool swapUVChannels { get; set; }
        public bool importBlendShapes { get; set; }
        public bool importAnimation { get; set; }
        public ModelImporterMeshCompression meshCompression { get; set; }
        public ModelImporterIndexFormat indexFormat { get; set; }
        public ModelImporterNormals importNormals { get; set; }
        public ModelImporterTangents importTangents { get; set; }
        public ModelImporterAnimationType animationType { get; set; }
        public ModelImporterMaterialImportMode materialImportMode { get; set; }
    }
    public sealed class TextureImporterPlatformSettings {
        public string name { get; set; }
        public bool overridden { get; set; }
        public int maxTextureSize { get; set; }
        public TextureImporterFormat format { get; set; }
    }
    public sealed class TextureImporter : AssetImporter {
        public TextureImporterType textureType { get; set; }
        public TextureImporterShape textureShape { get; set; }
        public bool sRGBTexture { get; set; }
        public TextureImporterAlphaSource alphaSource { get; set; }
        public bool alphaIsTransparency { get; set; }
        public bool mipmapEnabled { get; set; }
        public bool mipMapsPreserveCoverage { get; set; }
        public float alphaTestReferenceValue { get; set; }
        public TextureImporterNPOTScale npotScale { get; set; }
        public FilterMode filterMode { get; set; }
        public int anisoLevel { get; set; }
        public TextureWrapMode wrapModeU { get; set; }
        public TextureWrapMode wrapModeV { get; set; }
        public int maxTextureSize { get; set; }
        public TextureImporterCompression textureCompression { get; set; }
        public extern void SetPlatformTextureSettings(TextureImporterPlatformSettings settings);
    }
}

namespace UnityEditor.AssetImporters
{
    public class AssetImportContext {
        public extern void DependsOnSourceAsset(string path);
    }
}

namespace UnityEditor.SceneManagement
{
    public enum NewSceneSetup { EmptyScene }
    public enum NewSceneMode { Single, Additive }
    public sealed class EditorSceneManager : SceneManager {
        public static extern Scene NewScene(NewSceneSetup setup, NewSceneMode mode);
        public static extern Scene NewPreviewScene();
        public static extern bool ClosePreviewScene(Scene scene);
        public static extern bool CloseScene(Scene scene, bool removeScene);
        public static extern bool SaveScene(Scene scene, string dstScenePath);
    }
}
