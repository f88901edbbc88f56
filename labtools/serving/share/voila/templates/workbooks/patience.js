// anywidget drops a widget that has not loaded in two seconds, as on a slow computer that is busy
// with a plot. It has no setting for that, so the timer that it uses is lengthened.
if (!globalThis.labtoolsPatience) {
  const timeout = (globalThis.labtoolsPatience = AbortSignal.timeout.bind(AbortSignal));
  AbortSignal.timeout = (ms) => timeout(ms === 2000 ? 60_000 : ms);
}
