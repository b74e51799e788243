// A participant for the study tests. The page runs with `?still`: on a screen, frames come only
// from here, and so the study's clock is ours.
const { THREE, study, rig } = worldkiln, { podium } = study;
const hand = window.headset?.controllers.right;
const isPresenting = () => worldkiln.renderer.xr.isPresenting;
const most = { draws: 0, triangles: 0 };
let onFrame = null;

function frame(seconds) {
  // The world is left out, so that the counts are the study's own.
  const wasVisible = worldkiln.world.visible;
  worldkiln.world.visible = false;
  const counts = worldkiln.frame(seconds);
  worldkiln.world.visible = wasVisible;
  for (const key in most) most[key] = Math.max(most[key], counts[key]);
}
worldkiln.renderer.xr.setAnimationLoop(() => (onFrame ? onFrame() : null));

async function wait(frames = 1, seconds = 0.3) {
  for (; frames > 0; frames--) {
    if (isPresenting()) {
      await new Promise((resolve) => (onFrame = () => resolve(frame(seconds), (onFrame = null))));
    } else frame(seconds);
    await new Promise((resolve) => setTimeout(resolve));
  }
}

async function until(test) {
  for (let tries = 0; !test(); tries++) {
    if (tries > 60) throw new Error(`Waited in vain for ${test}`);
    await wait();
  }
}

/** A widget's place in the world: the button, or a value on the slider. */
function placeOf(value) {
  const { box } = value === undefined ? podium.button : podium.slider;
  const x = value === undefined ? box[0] + box[2] / 2 : podium.slider.placeOf(value);
  return podium.panel.pointAt(x, box[1] + box[3] / 2);
}

function pixelOf(point) {
  rig.updateMatrixWorld();
  const { x, y } = point.clone().project(worldkiln.camera);
  return [((1 + x) / 2) * innerWidth, ((1 - y) / 2) * innerHeight];
}

function face(point) {
  const way = point.clone().sub(rig.eye()), gaze = rig.gaze();
  rig.turn(Math.atan2(gaze.x, -gaze.z) - Math.atan2(way.x, -way.z));
  return point;
}

/** Puts the emulated hand at a point of the world, pointing at another. */
async function reach(from, to) {
  const [origin, target] = [from, to].map((point) => rig.worldToLocal(point.clone()));
  const turn = new THREE.Quaternion().setFromUnitVectors(
    new THREE.Vector3(0, 0, -1), target.sub(origin).normalize());
  hand.position.set(...origin);
  hand.quaternion.set(...turn.toArray());
  await wait();
}

async function trigger(...values) {
  for (const value of values) {
    hand.updateButtonValue("trigger", value);
    await wait(1, 0.1);
  }
}

const hip = () => rig.eye().add(new THREE.Vector3(0, -0.3, 0));
const ready = () => until(() => podium.panel.enabled && podium.age > 0.3);
window.participant = { wait, until, ready, placeOf, pixelOf, face, reach, trigger, hip, most };
