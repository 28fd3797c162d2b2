// The page's voice. A browser allows none before the page has been touched.

/** Each is its pitches in hertz, the seconds of a beep, and its loudness. */
const SIGNALS = {
  danger: { pitches: [1320, 990, 1320, 990], seconds: 0.2, gain: 0.8 },
  caution: { pitches: [740, 740], seconds: 0.3, gain: 0.6 },
  quiet: { pitches: [660], seconds: 0.25, gain: 0.25 },
};
/** The seconds from the start of a signal to its repeat. */
const REPEAT = 2;

const audio = new AudioContext();
let rung = -Infinity;

export function canSound() {
  return audio.state === "running";
}

/** Call it on a touch. */
export function allowSound() {
  // Otherwise an iPad's silent mode mutes it.
  if ("audioSession" in navigator) Object.assign(Object(navigator.audioSession), { type: "playback" });
  return audio.resume();
}

/** @param {keyof SIGNALS} signal */
export function play(signal) {
  if (!canSound()) return;
  const { pitches, seconds, gain } = SIGNALS[signal];
  pitches.forEach((frequency, index) => {
    const start = audio.currentTime + index * seconds;
    const [tone, volume] = [new OscillatorNode(audio, { type: "square", frequency }), new GainNode(audio, { gain })];
    volume.gain.setTargetAtTime(0, start + 0.6 * seconds, 0.02);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + seconds);
  });
}

/**
 * Call it often, for as long as the signal is to repeat.
 * @param {keyof SIGNALS} signal
 */
export function ring(signal) {
  if (!canSound() || audio.currentTime - rung < REPEAT) return;
  rung = audio.currentTime;
  play(signal);
}
