// The part of UnityEngine that the shipped scripts use, as declared in Unity 2022.3 and 6000.0.
// Nothing here does anything.
using System;
using UnityEngine.Rendering;
using UnityEngine.SceneManagement;

namespace UnityEngine
{
    public sealed class ExecuteAlways : Attribute { }
    public sealed class RequireComponent : Attribute {
        public RequireComponent(Type requiredComponent) { }
    }
    public class Time {
        public static float deltaTime { get; }
        public static float unscaledDeltaTime { get; }
    }
    public class Physics {
        public static extern void SyncTransforms();
    }
    public struct Mathf {
        public static extern float GammaToLinearSpace(float value);
    }
    public sealed class HideInInspector : Attribute { }
    public class TooltipAttribute : Attribute {
        public TooltipAttribute(string tooltip) { }
    }
    public enum HideFlags { HideAndDontSave }
    public enum FilterMode { Point, Bilinear, Trilinear }
    public enum TextureWrapMode { Repeat, Clamp }
    public enum TextureFormat { RFloat, RGBAFloat }
    public enum CameraType { Preview }
    public enum CameraClearFlags { SolidColor }
    public enum ColorSpace { Linear }
    public struct Color { }
    public struct Vector3 {
        public float x;
        public float y;
        public float z;
        public extern Vector3(float x, float y, float z);
        public static Vector3 zero { get; }
        public static Vector3 one { get; }
        public static Vector3 up { get; }
        public static extern Vector3 operator *(Vector3 a, float d);
        public static extern Vector3 operator +(Vector3 a, Vector3 b);
        public static extern Vector3 operator -(Vector3 a, Vector3 b);
    }
    public struct Vector4 {
        public float x;
        public float y;
        public float w;
        public extern Vector4(float x, float y, float z, float w);
        public static extern implicit operator Vector4(Vector3 v);
    }
    public struct Quaternion {
        public static extern Quaternion LookRotation(Vector3 forward);
        public static extern Quaternion Euler(float x, float y, float z);
    }
    public struct Matrix4x4 {
        public extern Matrix4x4 inverse { get; }
        public static extern Matrix4x4 Translate(Vector3 vector);
        public static extern Matrix4x4 operator *(Matrix4x4 lhs, Matrix4x4 rhs);
        public static extern Matrix4x4 TRS(Vector3 pos, Quaternion q, Vector3 s);
    }
    public struct Bounds {
        public extern Bounds(Vector3 center, Vector3 size);
        public Vector3 center { get; set; }
        public Vector3 size { get; set; }
        public extern void Encapsulate(Bounds bounds);
    }
    public struct Hash128 {
        public static extern Hash128 Compute(string data);
    }
    public struct LOD {
        public extern LOD(float screenRelativeTransitionHeight, Renderer[] renderers);
    }
    public class Object {
        public string name { get; set; }
        public HideFlags hideFlags { get; set; }
        public static extern void DestroyImmediate(Object obj);
        public static extern implicit operator bool(Object exists);
    }
    public sealed class GameObject : Object {
        public extern GameObject(string name);
        public Transform transform { get; }
        public int layer { get; set; }
        public string tag { get; set; }
        public Scene scene { get; }
        public extern T AddComponent<T>() where T : Component;
        public extern T[] GetComponentsInChildren<T>();
        public extern T[] GetComponentsInChildren<T>(bool includeInactive);
        public bool activeInHierarchy { get; }
    }
    public class Component : Object {
        public Transform transform { get; }
        public GameObject gameObject { get; }
        public extern T GetComponent<T>();
    }
    public class Behaviour : Component {
        public bool enabled { get; set; }
        public bool isActiveAndEnabled { get; }
    }
    public class MonoBehaviour : Behaviour { }
    public sealed class AudioListener : Behaviour { }
    public class Transform : Component {
        public Transform root { get; }
        public extern Vector3 TransformVector(Vector3 vector);
        public Vector3 position { get; set; }
        public Vector3 localPosition { get; set; }
        public Vector3 forward { get; set; }
        public Quaternion rotation { get; set; }
        public Quaternion localRotation { get; set; }
        public Matrix4x4 localToWorldMatrix { get; }
        public Matrix4x4 worldToLocalMatrix { get; }
        public extern Vector3 TransformDirection(Vector3 direction);
        public extern Vector3 InverseTransformPoint(Vector3 position);
        public extern Vector3 InverseTransformDirection(Vector3 direction);
        public extern void SetParent(Transform parent, bool worldPositionStays);
    }
    public sealed class Camera : Behaviour {
        public static Camera main { get; }
        public bool stereoEnabled { get; }
        public bool orthographic { get; set; }
        public float fieldOfView { get; set; }
        public float aspect { get; set; }
        public float nearClipPlane { get; set; }
        public float farClipPlane { get; set; }
        public CameraType cameraType { get; set; }
        public CameraClearFlags clearFlags { get; set; }
        public Scene scene { get; set; }
    }
    public class Renderer : Component {
        public bool enabled { get; set; }
        public Bounds bounds { get; set; }
        public extern void GetPropertyBlock(MaterialPropertyBlock properties);
        public extern void SetPropertyBlock(MaterialPropertyBlock properties);
        public bool forceRenderingOff { get; set; }
        public bool receiveShadows { get; set; }
        public Material sharedMaterial { get; set; }
        public ShadowCastingMode shadowCastingMode { get; set; }
        public LightProbeUsage lightProbeUsage { get; set; }
        public ReflectionProbeUsage reflectionProbeUsage { get; set; }
    }
    public class MeshRenderer : Renderer { }
    public sealed class MeshFilter : Component {
        public Mesh sharedMesh { get; set; }
    }
    public class MeshCollider : Component {
        public Mesh sharedMesh { get; set; }
    }
    public class BoxCollider : Component {
        public Vector3 center { get; set; }
        public Vector3 size { get; set; }
    }
    public class LODGroup : Component {
        public Vector3 localReferencePoint { get; set; }
        public float size { get; set; }
        public extern void SetLODs(LOD[] lods);
    }
    public sealed class Mesh : Object {
        public Bounds bounds { get; set; }
        public bool isReadable { get; }
        public extern void UploadMeshData(bool markNoLongerReadable);
    }
    public class TextAsset : Object {
        public string text { get; }
        public byte[] bytes { get; }
    }
    public class Texture : Object {
        public int width { get; set; }
        public int height { get; set; }
        public int mipmapCount { get; }
        public FilterMode filterMode { get; set; }
    }
    public sealed class Texture2D : Texture {
        public extern Texture2D(int width, int height);
        public extern Texture2D(
            int width, int height, TextureFormat textureFormat, bool mipChain, bool linear);
        public extern void SetPixelData<T>(T[] data, int mipLevel, int sourceDataStartIndex = 0);
        public extern void Apply(bool updateMipmaps, bool makeNoLongerReadable);
        public extern Color[] GetPixels(int x, int y, int blockWidth, int blockHeight);
        public extern void SetPixels(Color[] colors, int miplevel);
    }
    public static class ImageConversion {
        public static extern bool LoadImage(Texture2D tex, byte[] data);
    }
    public sealed class Shader : Object {
        public static extern Shader Find(string name);
        public static extern int PropertyToID(string name);
    }
    public class Material : Object {
        public extern Material(Shader shader);
        public Shader shader { get; set; }
        public int renderQueue { get; set; }
        public bool enableInstancing { get; set; }
        public extern void SetFloat(string name, float value);
        public extern void SetVector(string name, Vector4 value);
        public extern void SetTexture(string name, Texture value);
        public extern void EnableKeyword(string keyword);
        public extern void DisableKeyword(string keyword);
    }
    public sealed class MaterialPropertyBlock {
        public extern void SetVector(int nameID, Vector4 value);
        public extern void SetVectorArray(int nameID, Vector4[] values);
        public extern void CopySHCoefficientArraysFrom(SphericalHarmonicsL2[] lightProbes);
        public extern void SetFloat(int nameID, float value);
        public extern void SetMatrix(int nameID, Matrix4x4 value);
        public extern void SetTexture(int nameID, Texture value);
    }
    public sealed class LightProbeProxyVolume : Behaviour { }
    public class Graphics {
        public static extern void DrawMesh(
            Mesh mesh, Matrix4x4 matrix, Material material, int layer, Camera camera,
            int submeshIndex, MaterialPropertyBlock properties, bool castShadows,
            bool receiveShadows, bool useLightProbes);
        public static extern void DrawMeshInstancedProcedural(
            Mesh mesh, int submeshIndex, Material material, Bounds bounds, int count,
            MaterialPropertyBlock properties, ShadowCastingMode castShadows, bool receiveShadows,
            int layer, Camera camera, LightProbeUsage lightProbeUsage,
            LightProbeProxyVolume lightProbeProxyVolume = null);
    }
    public class Application {
        public static bool isEditor { get; }
    }
    public sealed class RenderSettings {
        public static Material skybox { get; set; }
    }
    public sealed class Resources {
        public static extern T GetBuiltinResource<T>(string path) where T : Object;
        public static extern T[] FindObjectsOfTypeAll<T>() where T : Object;
    }
    public class Debug {
        public static extern void Log(object message);
        public static extern void LogWarning(object message);
        public static extern void LogError(object message);
    }
}

namespace UnityEngine.Rendering
{
    public enum ShadowCastingMode { Off }
    public enum LightProbeUsage { Off, CustomProvided }
    public struct SphericalHarmonicsL2 {
        public extern float this[int rgb, int coefficient] { get; set; }
    }
    public enum ReflectionProbeUsage { Off }
    public enum CullMode { Off, Back }
    public enum RenderQueue { Geometry, AlphaTest }
    public struct ScriptableRenderContext { }
    public abstract class RenderPipelineAsset : Object { }
    public sealed class GraphicsSettings {
        public static RenderPipelineAsset currentRenderPipeline { get; }
    }
    public static class RenderPipelineManager {
        public static event Action<ScriptableRenderContext, Camera> beginCameraRendering;
    }
}

namespace UnityEngine.SceneManagement
{
    public struct Scene {
        public string path { get; }
        public bool isDirty { get; }
        public extern bool IsValid();
        public static extern bool operator ==(Scene lhs, Scene rhs);
        public static extern bool operator !=(Scene lhs, Scene rhs);
    }
    public class SceneManager {
        public static int sceneCount { get; }
        public static extern Scene GetSceneAt(int index);
        public static extern Scene GetActiveScene();
        public static extern bool SetActiveScene(Scene scene);
        public static extern void MoveGameObjectToScene(GameObject go, Scene scene);
    }
}
