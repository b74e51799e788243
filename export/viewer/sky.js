// SPDX-License-Identifier: MIT
// The sky: a box round the eye, drawn last and only where nothing else was.

import * as THREE from "./three.js";
import { loadTexture } from "./textures.js";

const vertexShader = /* glsl */ `
varying vec3 vDirection;
void main() {
  vDirection = position;
  gl_Position = (projectionMatrix * vec4(mat3(viewMatrix) * position, 1.0)).xyww;
  gl_Position.z *= 0.9999999;
}`;

const fragmentShader = /* glsl */ `
uniform sampler2D panorama;
uniform float scale;
varying vec3 vDirection;
void main() {
  vec3 d = normalize(vDirection);
  vec2 uv = vec2(0.5 + atan(d.z, d.x) / 6.2831853, acos(d.y) / 3.1415927);
  gl_FragColor = vec4(textureLod(panorama, uv, 0.0).rgb * scale, 1.0);
  #include <colorspace_fragment>
  // Dither, since 8 bits show bands in so slow a gradient.
  gl_FragColor.rgb += (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) / 255.0;
}`;

export async function loadSky(files, { file, scale }) {
  const panorama = await loadTexture(files, file, { mips: false });
  panorama.wrapS = THREE.RepeatWrapping;
  const uniforms = { panorama: { value: panorama }, scale: { value: scale } };
  const material = new THREE.ShaderMaterial(
    { uniforms, vertexShader, fragmentShader, side: THREE.BackSide, depthWrite: false },
  );
  const sky = new THREE.Mesh(new THREE.BoxGeometry(), material);
  sky.frustumCulled = false;
  sky.renderOrder = 10;
  return sky;
}
