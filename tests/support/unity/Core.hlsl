// The part of URP's Core.hlsl that the shipped shaders use. A stereo macro that is left out, or
// used on a struct without its field, fails to compile.
#define TEXTURE2D(name) Texture2D name
#define TEXTURE2D_FLOAT(name) Texture2D name
#define SAMPLER(name) SamplerState name
#define SAMPLE_TEXTURE2D(name, state, uv) name.Sample(state, uv)
#define SAMPLE_TEXTURE2D_LOD(name, state, uv, lod) name.SampleLevel(state, uv, lod)
#define LOAD_TEXTURE2D(name, at) name.Load(int3(at, 0))
#define CBUFFER_START(name) cbuffer name {
#define CBUFFER_END };
#define UNITY_RAW_FAR_CLIP_VALUE 0.0
#define UNITY_VERTEX_INPUT_INSTANCE_ID uint instanceID : INSTANCE;
#define UNITY_VERTEX_OUTPUT_STEREO uint eye : EYE;
#define UNITY_SETUP_INSTANCE_ID(input) uint hasInstance = unity_InstanceID = input.instanceID
#define UNITY_TRANSFER_INSTANCE_ID(input, output) output.instanceID = hasInstance
#define UNITY_INITIALIZE_VERTEX_OUTPUT_STEREO(output) uint hasEye = output.eye = hasInstance & 1u
#define UNITY_SETUP_STEREO_EYE_INDEX_POST_VERTEX(input) uint hasEye = input.eye
#define TransformWorldToHClip(p) mul(viewProjections[hasEye], float4(p, 1))
#define GetCameraPositionWS() eyes[hasEye]

static uint unity_InstanceID;
float4 _Time;
float _AlphaToMaskAvailable;
float4x4 objectToWorld, viewProjections[2];
float3 eyes[2];

float4x4 GetObjectToWorldMatrix() { return objectToWorld; }
float3 TransformObjectToWorld(float3 p) { return mul(objectToWorld, float4(p, 1)).xyz; }
