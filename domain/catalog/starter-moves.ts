/** Apps and users' flows hold these ids for good, so a number is never changed or used again. */
export function starterId(number: number): string {
  return `ca7a1060-0000-4000-8000-${String(number).padStart(12, '0')}`;
}

type StarterMove = readonly [number: number, name: string, tags: string, notes: string];

/** The notes say lead and rear, not left and right, so that they suit either stance. */
// prettier-ignore
export const STARTER_MOVES = {
  jab: [1, 'Jab', 'boxing punch', 'Lead hand straight out and straight back, chin behind the shoulder.'],
  cross: [2, 'Cross', 'boxing punch', 'Turn the rear hip and heel through. The lead hand stays at your cheek.'],
  leadHook: [3, 'Lead hook', 'boxing punch', 'Elbow level with the fist. Turn the body; do not swing the arm.'],
  rearHook: [4, 'Rear hook', 'boxing punch', 'A close-range punch. Keep it tight, with no wind-up.'],
  leadUppercut: [5, 'Lead uppercut', 'boxing punch', 'Dip at the knees and drive up between their gloves.'],
  rearUppercut: [6, 'Rear uppercut', 'boxing punch', 'Lift from the rear leg without dropping the hand first.'],
  overhand: [7, 'Overhand', 'boxing punch', 'Arc the rear hand over their lead arm as your head leaves the centre line.'],
  doubleJab: [8, 'Double jab', 'boxing punch', 'Take a small step with each one. The second carries the weight.'],
  bodyJab: [9, 'Jab to the body', 'boxing punch body', 'Bend the knees until your shoulder is level with the target.'],
  bodyCross: [10, 'Cross to the body', 'boxing punch body', 'Drop your level with the head off line, and come up covered.'],
  bodyLeadHook: [11, 'Lead hook to the body', 'boxing punch body', 'Load the lead leg and dig in behind their elbow.'],
  bodyRearHook: [12, 'Rear hook to the body', 'boxing punch body', 'Aim under the ribs, with the lead glove on your temple.'],
  checkHook: [13, 'Check hook', 'boxing punch counter', 'Hook as they rush in, and pivot on the lead foot to let them pass.'],
  slipOutside: [14, 'Slip outside', 'boxing defence', 'Move your head just past the outside of the punching arm.'],
  slipInside: [15, 'Slip inside', 'boxing defence', 'This puts you in front of their other hand, so keep your guard high.'],
  roll: [16, 'Roll', 'boxing defence', 'Draw a U under the hook with your knees, eyes on their chest.'],
  pullBack: [17, 'Pull back', 'boxing defence', 'Shift your weight to the rear leg, chin down, ready to return.'],
  parry: [18, 'Parry', 'boxing defence', 'Tap a straight punch off line. Reaching for it opens the hook.'],
  catch: [19, 'Catch', 'boxing defence', 'Let the jab come to your rear palm, just in front of your chin.'],
  highGuard: [20, 'High guard', 'boxing defence', 'Gloves on the brow, elbows in. Watch through the gap.'],
  shoulderRoll: [21, 'Shoulder roll', 'boxing defence', 'Turn so that the cross glances off your raised lead shoulder.'],
  elbowBlock: [22, 'Elbow block', 'boxing defence body', 'Crunch the elbow down to the hip. The glove stays by your face.'],
  stepIn: [23, 'Step in', 'boxing footwork', 'Push off the rear foot, then bring it up by the same distance.'],
  stepBack: [24, 'Step back', 'boxing footwork', 'Rear foot first. After two steps, turn off the line.'],
  sideStep: [25, 'Side step', 'boxing footwork', 'Move the foot nearest to where you are going. Never cross your feet.'],
  pivot: [26, 'Pivot', 'boxing footwork', 'Turn on the ball of the lead foot and land in your stance.'],
  switchStance: [27, 'Switch stance', 'kickboxing footwork', 'Swap your feet low and fast, out of range or behind a strike.'],
  jabFeint: [28, 'Jab feint', 'boxing feint', 'Show the shoulder and half of the step, then read how they react.'],
  levelChange: [29, 'Level change', 'boxing feint', 'Dip as if to go to the body, to draw their hands down.'],
  leadTeep: [30, 'Lead teep', 'kickboxing kick', 'Knee up, then push from the hip with the ball of the foot.'],
  rearTeep: [31, 'Rear teep', 'kickboxing kick', 'Slower and heavier than the lead. Use it to move them back.'],
  lowKick: [32, 'Low kick', 'kickboxing kick', 'Step out at an angle and put the rear shin through the thigh.'],
  insideLowKick: [33, 'Inside low kick', 'kickboxing kick', 'A quick lead leg to the inner thigh, as their weight lands on it.'],
  bodyKick: [34, 'Body kick', 'kickboxing kick body', 'Rise on the standing foot, turn the hip over and land with the shin.'],
  switchKick: [35, 'Switch kick', 'kickboxing kick', 'Swap your feet and kick in one beat. Keep the switch small.'],
  headKick: [36, 'Head kick', 'kickboxing kick', 'Start it like the body kick, once their hands have begun to drop.'],
  sideKick: [37, 'Side kick', 'kickboxing kick', 'Draw the knee across your body and drive the heel out in a line.'],
  backKick: [38, 'Spinning back kick', 'kickboxing kick', 'See the target over your shoulder, then kick straight with the heel.'],
  rearKnee: [39, 'Rear knee', 'kickboxing knee', 'Drive the hips forward rather than up, heel tucked in.'],
  checkKick: [40, 'Check', 'kickboxing defence', 'Lift the knee and turn the shin out to meet the kick. Stay tall.'],
} as const satisfies Record<string, StarterMove>;

export type StarterMoveKey = keyof typeof STARTER_MOVES;
