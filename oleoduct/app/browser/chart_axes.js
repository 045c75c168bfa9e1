// The range, the ticks and the labels of a chart's axes.

const DAY = 86400000;
// As in report/canvas.py: an axis never magnifies the round-off of a flat series.
const FLAT = 1e-3;
const DATE_STEPS = [1 / 1440, 5 / 1440, 1 / 96, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14, 28, 91, 182, 364];

export const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 5 });
const exact = new Intl.NumberFormat("en", { maximumSignificantDigits: 9 });

export function date(days) {
  return new Date(Math.round(days * 1440) * (DAY / 1440)).toISOString().slice(0, 16).replace("T", " ");
}

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= 0.999 * rough);
}

function multiples(step, low, high) {
  const [first, last] = [Math.ceil(low / step - 1e-6), Math.floor(high / step + 1e-6)];
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, n) => Number(((first + n) * step).toPrecision(12)));
}

function logTicks(low, high, count) {
  const powers = multiples(1, Math.floor(Math.log10(low)), Math.log10(high));
  const within = (factors) => powers.flatMap((n) => factors.map((f) => Number(`${f}e${n}`))).filter((at) => low <= at && at <= high);
  const ticks = within([1, 2, 5]).length > count + 2 ? within([1]) : within([1, 2, 5]);
  return ticks.length > 1 ? ticks : multiples(roundStep((high - low) / count), low, high);
}

// An axis from one end to the other, with about `count` ticks.
export function axis([from, to], count, { log, dates, named }) {
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const rough = (high - low) / count;
  let ticks = named?.filter(([at]) => low <= at && at <= high);
  if (dates) {
    const step = DATE_STEPS.find((each) => each >= rough) ?? roundStep(rough);
    ticks = multiples(step, low, high).map((at) => [at, step < 1 ? date(at).slice(5) : date(at).slice(0, 10)]);
  }
  ticks ??= (log ? logTicks(low, high, count) : multiples(roundStep(0.7 * rough), low, high)).map((at) => [at, exact.format(at + 0)]);
  return { low, high, log, inverse: from > to, ticks };
}

// The values of the series between two abscissae, with one more point on either side.
function valuesWithin(panel, [start, end]) {
  const inside = (point) => point && start <= point[0] && point[0] <= end;
  return panel.series.flatMap(({ points, dots }) =>
    points
      .filter((point, n) => inside(point) || (!dots && (points[n + 1]?.[0] >= start && point[0] <= start || points[n - 1]?.[0] <= end && point[0] >= end)))
      .map(([, y]) => y)
      .filter((y) => y !== null && (y > 0 || !panel.log)),
  );
}

export function heightSpan(panel, span, zoomed, count) {
  const fixed = panel.image || panel.yticks || panel.shapes?.length || !zoomed;
  const values = panel.yspan && fixed ? [] : valuesWithin(panel, span);
  if (!values.length) return panel.yspan ?? [0.1, 1];
  let [low, high] = values.reduce(([a, b], y) => [Math.min(a, y), Math.max(b, y)], [Infinity, -Infinity]);
  if (panel.log) return [low / 1.15, high * 1.15];
  const least = Math.max(FLAT * Math.max(-low, high), panel.title.includes("[°") ? 0.1 : 1e-9);
  if (high - low < least) {
    const half = low || high ? least / 2 : 1;
    [low, high] = [(low + high) / 2 - half, (low + high) / 2 + half];
  }
  const step = roundStep((high - low) / count / 6);
  // Round ends keep the axis still while a slider moves a little.
  return [Math.floor(low / step + 1e-3) * step, Math.ceil(high / step + 0.02) * step];
}

// Both spans widened about their middles, so that a unit is as long on either axis.
export function equalled(spans, pixels, margin) {
  const scale = margin * Math.max(...spans.map(([from, to], n) => Math.abs(to - from) / pixels[n]));
  return spans.map(([from, to], n) => [-1, 1].map((side) => (from + to + side * scale * pixels[n]) / 2));
}
