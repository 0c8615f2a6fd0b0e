/**
 * Run `job` now, and again a pause after each run ends, until `signal` aborts. A hidden tab rests,
 * unless `evenHidden`. Returns a function that asks for a run at once. Runs never overlap.
 */
export function repeat(job, pauseMs, signal, { evenHidden = false } = {}) {
  let timer, running, askedAgain;
  async function run() {
    clearTimeout(timer);
    askedAgain = running;
    if (running || signal?.aborted || (document.hidden && !evenHidden)) return;
    running = true;
    try {
      await job();
    } finally {
      running = false;
      timer = setTimeout(run, askedAgain ? 0 : pauseMs());
    }
  }
  document.addEventListener("visibilitychange", run, { signal });
  run();
  return run;
}
